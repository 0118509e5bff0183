"""The methods `S.1340` and `S.1341`: feeder links and aeronautical radionavigation at 15 GHz."""
