"""Tables, plots and the HTML report, all made from a results dataset alone."""
