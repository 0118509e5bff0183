"""The ITU's data files, and its Recommendations on identities, channels and equipment."""
