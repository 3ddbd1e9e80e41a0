"""The words that both apps share. No Django."""
