//! Where a request comes from.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use axum::http::request::Parts;

/// The other end of a connection. The listener puts it into each request.
#[derive(Clone, Copy)]
pub(super) struct Peer {
    pub address: IpAddr,
    pub has_tls: bool,
}

#[derive(Clone, Copy)]
pub(in crate::serve) struct Origin {
    pub address: IpAddr,
    /// The browser speaks HTTPS, to gavel or to the proxy.
    pub is_secure: bool,
    /// A browser sent it for a page of another site.
    pub is_cross_site: bool,
}

impl Origin {
    /// Anybody can write a proxy's headers, so they count only `behind_proxy`.
    pub(in crate::serve) fn of(request: &Parts, behind_proxy: bool) -> Self {
        let peer = request.extensions.get::<Peer>().expect("the listener names the peer");
        let header = |name| request.headers.get_all(name).iter().next_back()?.to_str().ok();
        // The proxy adds to what the client wrote, so the last entry is its own.
        let forwarded = |name| header(name)?.rsplit(',').next().map(str::trim);
        let forwarded = |name| forwarded(name).filter(|_| behind_proxy);
        let address = forwarded("x-forwarded-for").and_then(|text| {
            text.parse().ok().or_else(|| text.parse::<SocketAddr>().ok().map(|it| it.ip()))
        });
        let host = forwarded("x-forwarded-host").or_else(|| header("host"));
        let is_cross_site = match (header("sec-fetch-site"), header("origin")) {
            (Some(site), _) => !matches!(site, "same-origin" | "none"),
            (None, Some(origin)) => origin.split_once("://").is_none_or(|(_, it)| Some(it) != host),
            (None, None) => false,
        };
        Self {
            address: address.map_or(peer.address, network),
            is_secure: peer.has_tls || forwarded("x-forwarded-proto") == Some("https"),
            is_cross_site,
        }
    }
}

/// One client has a whole /64 of IPv6 to choose from.
pub(super) fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}
