"""What a crossing costs the road, with a fixed strike-in point and with adaptive activation."""
