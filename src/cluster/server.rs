//! Where the server is, and how to be let in.

use std::path::PathBuf;

use async_nats::{ConnectOptions, ServerAddr};
use percent_encoding::percent_decode_str;

use crate::base::error::{Context, Error, Result};
use crate::base::text::decode;

/// It holds secrets, so it is neither `Debug` nor `Serialize`.
#[derive(Default)]
pub(crate) struct Server {
    /// May begin with `USER:PASSWORD@` or `TOKEN@`.
    pub url: String,
    pub token: Option<String>,
    /// For the user that the URL names.
    pub password: Option<String>,
    /// A `.creds` file.
    pub credentials: Option<PathBuf>,
    /// The certificates to trust, in place of the system's.
    pub authority: Option<PathBuf>,
    /// This machine's certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
}

impl Server {
    /// Where to connect, without anything secret, and how.
    pub(super) fn resolve(&self) -> Result<(String, ConnectOptions)> {
        let (address, user, password) = split(&self.url)?;
        let mut options = ConnectOptions::new();
        if let Some(token) = &self.token {
            options = options.token(token.clone());
        }
        options = match (user, password.or(self.password.clone())) {
            (Some(user), Some(password)) => options.user_and_password(user, password),
            (Some(token), None) => options.token(token),
            (None, Some(_)) => {
                return Err(Error::new("there is a password for the NATS server, but no user")
                    .remedy("name one, as in nats://USER@HOST:4222"));
            }
            (None, None) => options,
        };
        if let Some(path) = &self.credentials {
            let text = decode(&std::fs::read(path).cannot_on("read", path)?) + "\n";
            options = options.credentials(&text).map_err(|_| {
                Error::new("this is not a NATS credentials file").in_file(path).remedy(
                    "it must hold a user's JWT and seed, as `nsc generate creds` writes them",
                )
            })?;
        }
        let readable = |path: &PathBuf| {
            std::fs::File::open(path).map(|_| path.clone()).cannot_on("read", path)
        };
        if let Some(path) = &self.authority {
            options = options.add_root_certificates(readable(path)?).require_tls(true);
        }
        if let Some((certificate, key)) = &self.identity {
            options = options.add_client_certificate(readable(certificate)?, readable(key)?);
            options = options.require_tls(true);
        }
        Ok((address, options))
    }

    /// The files that no submission may read.
    pub(crate) fn secret_files(&self) -> Vec<PathBuf> {
        let key = self.identity.iter().map(|(_, key)| key);
        self.credentials.iter().chain(key).cloned().collect()
    }
}

/// The address, the user or token, and the password. An error never quotes the URL.
fn split(url: &str) -> Result<(String, Option<String>, Option<String>)> {
    // An unescaped `/`, `?` or `#` in a secret would make its start pass for the host.
    let is_plain = |address: &ServerAddr| {
        let url = address.clone().into_inner();
        matches!(url.scheme(), "nats" | "tls")
            && url.host_str().is_some_and(|host| !host.is_empty() && !host.contains(','))
            && matches!(url.path(), "" | "/")
            && url.query().or(url.fragment()).is_none()
    };
    let address = url.parse().ok().filter(is_plain).ok_or_else(|| {
        Error::new("the value of --nats is not the URL of a server").remedy(
            "write nats://HOST:4222 or tls://HOST:4222; in a password, write / ? # as %2F %3F %23",
        )
    })?;
    let decoded = |part: &str| percent_decode_str(part).decode_utf8_lossy().into_owned();
    let (user, password) = (address.username().map(decoded), address.password().map(decoded));
    let (port, url) = (address.port(), address.into_inner());
    Ok((
        format!("{}://{}:{port}", url.scheme(), url.host_str().unwrap_or_default()),
        user,
        password,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_parted_from_the_address() {
        let some = |text: &str| Some(text.to_owned());
        assert_eq!(split("judge"), Ok(("nats://judge:4222".into(), None, None)));
        assert_eq!(split("tls://t0k@[::1]:5"), Ok(("tls://[::1]:5".into(), some("t0k"), None)));
        assert_eq!(
            split("a:b%2F@c@judge:5"),
            Ok(("nats://judge:5".into(), some("a"), some("b/@c")))
        );
    }

    #[test]
    fn a_wrong_url_is_refused_without_being_quoted() {
        for url in ["hush/hush@judge", "a:hush#@judge", "hush?@judge", "ws://hush@judge", "nats://"]
        {
            assert!(!split(url).unwrap_err().to_string().contains("hush"), "{url}");
        }
    }
}
