"""The method `M.1643`: an aircraft's terminal at 14 GHz, against the masks on the ground."""
