"""The dispatcher's tasks. Each is a conversation: questions on the screen, then a word to the centre."""
