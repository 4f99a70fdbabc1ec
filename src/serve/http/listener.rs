//! Takes connections, plain or over TLS, and speaks HTTP/1.1 on each.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Router;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustix::net::sockopt;
use rustix::process::{Resource, getrlimit};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{ServerConfig, crypto};

use super::connections::Connections;
use super::origin::{Peer, network};
use crate::base::error::{Context, Error, Result};
use crate::base::sync::lock;
use crate::serve::limits;

/// PEM files.
pub(crate) struct Tls {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

pub(in crate::serve) struct Listener {
    socket: TcpListener,
    tls: Option<TlsAcceptor>,
    pub address: SocketAddr,
}

impl Listener {
    /// It must be called inside the runtime.
    pub(in crate::serve) fn bind(address: SocketAddr, tls: Option<&Tls>) -> Result<Self> {
        let tls = tls.map(acceptor).transpose()?;
        let listen = || {
            let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // A restart must not wait for the connections of a killed server to time out.
            socket.set_reuseaddr(true)?;
            socket.bind(address)?;
            let socket = socket.listen(4096)?;
            std::io::Result::Ok(Self { address: socket.local_addr()?, socket, tls })
        };
        let remedy = "name another address or port with --listen";
        listen().cannot(&format!("listen on {address}")).map_err(|error| error.remedy(remedy))
    }

    pub(in crate::serve) fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Answers connections, and never ends.
    pub(in crate::serve) async fn serve(self, router: Router) {
        // Half of the descriptors are left for grading.
        let descriptors = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX) / 2;
        let most = limits::CONNECTIONS.min(descriptors.try_into().unwrap_or(usize::MAX));
        let connections = Arc::new(Mutex::new(Connections::new(most)));
        for number in 0.. {
            let Ok((stream, peer)) = self.socket.accept().await else {
                // The client gave up, or descriptors ran out. Either passes.
                tokio::time::sleep(Duration::from_millis(10)).await;
                continue;
            };
            let peer = Peer { address: network(peer.ip()), has_tls: self.tls.is_some() };
            let talk = talk(stream, self.tls.clone(), peer, router.clone());
            let all = connections.clone();
            // Held from before the task begins, so that it is added before it is removed.
            let mut connections = lock(&connections);
            let task = tokio::spawn(async move {
                talk.await;
                lock(&all).remove(peer.address, number);
            });
            connections.add(peer.address, number, task.abort_handle());
        }
    }
}

async fn talk(stream: TcpStream, tls: Option<TlsAcceptor>, peer: Peer, router: Router) {
    // Without these a connection is only slower, or lingers until it is crowded out.
    let _ = stream.set_nodelay(true);
    let _ = sockopt::set_tcp_user_timeout(&stream, limits::READING_TIME.as_millis() as u32);
    let Some(tls) = tls else { return speak_http(stream, peer, router).await };
    if let Ok(Ok(stream)) = tokio::time::timeout(limits::HEADER_TIME, tls.accept(stream)).await {
        speak_http(stream, peer, router).await;
    }
}

async fn speak_http(stream: impl AsyncRead + AsyncWrite + Unpin, peer: Peer, router: Router) {
    let router = TowerToHyperService::new(router);
    let service = service_fn(|mut request: hyper::Request<_>| {
        request.extensions_mut().insert(peer);
        router.call(request)
    });
    let mut http = hyper::server::conn::http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(limits::HEADER_TIME)
        .max_header_size(limits::HEADER_BYTES)
        .max_buf_size(4 * limits::HEADER_BYTES);
    // A connection that breaks is the client's affair.
    let _ = http.serve_connection(TokioIo::new(stream), service).await;
}

fn acceptor(tls: &Tls) -> Result<TlsAcceptor> {
    let not_pem = |what: &str, file: &Path| {
        Error::new(format!("there is no {what} in this file"))
            .in_file(file)
            .remedy("give --tls-cert a certificate chain and --tls-key its key, both as PEM")
    };
    let chain = std::fs::read(&tls.certificate).cannot_on("read", &tls.certificate)?;
    let chain = CertificateDer::pem_slice_iter(&chain).collect::<Result<Vec<_>, _>>();
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    let chain = chain.ok_or_else(|| not_pem("certificate", &tls.certificate))?;
    let key = std::fs::read(&tls.key).cannot_on("read", &tls.key)?;
    let key = PrivateKeyDer::from_pem_slice(&key).map_err(|_| not_pem("private key", &tls.key))?;
    #[allow(
        deprecated,
        reason = "it lacks post-quantum key exchange, but the other one is a long build"
    )]
    let provider = crypto::ring::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map_err(|cause| {
            Error::new(format!("cannot use this key with the certificate: {cause}"))
                .in_file(&tls.key)
        })?;
    Ok(TlsAcceptor::from(Arc::new(config)))
}
