"""`linksim validate`: measurements against independent answers, quick enough for any machine."""
