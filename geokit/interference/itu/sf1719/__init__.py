"""Recommendation ITU-R SF.1719-0: FSS uplink terminals and fixed receivers."""
