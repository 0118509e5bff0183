"""The method `AP7`: coordination areas after Appendix 7 of the Radio Regulations."""
