"""The train graph (nákresný jízdní řád) and the track occupation chart."""
