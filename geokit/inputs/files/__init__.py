"""Text, XML and archives, within the limits on their size."""
