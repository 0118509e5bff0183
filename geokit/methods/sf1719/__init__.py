"""The method `SF.1719`: satellite uplink terminals and fixed receivers at 28 GHz."""
