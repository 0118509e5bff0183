"""The method `SF.1719`: FSS uplink terminals and fixed service (FS) receivers at 28 GHz."""
