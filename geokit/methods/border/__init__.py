"""The method `border`: a list of transmitters against the trigger levels at its borders."""
