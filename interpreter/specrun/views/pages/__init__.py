"""What the HTML pages share: their frame, their style and their charts."""
