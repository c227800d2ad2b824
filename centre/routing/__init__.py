"""Route setting. It only proposes: the interlocking decides."""
