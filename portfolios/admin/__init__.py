"""The staff's pages. `PortfoliosConfig.ready` registers them, once the site has been chosen."""
