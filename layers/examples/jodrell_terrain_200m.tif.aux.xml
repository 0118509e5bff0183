<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_APPROXIMATE">YES</MDI>
      <MDI key="STATISTICS_MAXIMUM">936</MDI>
      <MDI key="STATISTICS_MEAN">139.17811748054</MDI>
      <MDI key="STATISTICS_MINIMUM">-3</MDI>
      <MDI key="STATISTICS_STDDEV">130.9867037314</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">89.71</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
