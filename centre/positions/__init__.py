"""What the terminals' reports say of where trains are, and whether a person's word can hold against that.

Begin with `evidence.py`.
"""
