"""The methods `S.1340` and `S.1341`: MSS feeder links and aeronautical radionavigation."""
