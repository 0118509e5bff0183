"""The method `RS.1260`: where a spaceborne radar at 420-470 MHz must be silent, and its pfd."""
