"""Simulated trains for people to watch and practise on: `demo/` in one process, and `drill.py` over TCP."""
