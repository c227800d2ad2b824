"""What a train may do and can do: permissions, the reasons to refuse one, vehicles, and braking.

Begin with `permission.py`.
"""
