//! A contest's object store: files under their digests.

use std::io::Write;
use std::time::Duration;

use async_nats::jetstream::object_store::{
    Config, GetErrorKind, InfoErrorKind, ObjectMetadata, ObjectStore, PutErrorKind,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::io::AsyncReadExt;

use super::link::{Fault, Link};
use super::message::{ContestId, Parcel, decode, encode};
use crate::base::error::{Context, Error};
use crate::cache::Digest;
use crate::problem::Blob;

/// The most that one message carries, unless the server's `max_payload` asks for less.
const CHUNK: usize = 128 * 1024;

/// A download that gets nothing for this long has failed.
const STALL: Duration = Duration::from_secs(30);

pub(super) struct Files<'a> {
    link: &'a Link,
    contest: ContestId,
    store: tokio::sync::OnceCell<ObjectStore>,
}

impl<'a> Files<'a> {
    /// The server is asked nothing until a file is needed.
    pub(super) fn of(link: &'a Link, contest: ContestId) -> Self {
        Self { link, contest, store: tokio::sync::OnceCell::new() }
    }

    /// Makes the store, unless it is there.
    pub(super) async fn create(&self) -> Result<(), Fault> {
        let config = Config { bucket: self.contest.bucket(), ..Config::default() };
        self.link.jetstream.create_object_store(config).await.map(drop).map_err(Fault::passing)
    }

    async fn store(&self) -> Result<&ObjectStore, Fault> {
        let open = || self.link.jetstream.get_object_store(self.contest.bucket());
        self.store.get_or_try_init(open).await.map_err(Fault::passing)
    }

    /// Half of what the server takes, which leaves room for the rest of a message.
    fn chunk(&self) -> usize {
        CHUNK.min(self.link.client.max_payload() / 2)
    }

    /// Uploads `blob`, unless it is there. An object shows only once all of it has arrived.
    pub(super) async fn put(&self, digest: Digest, blob: &Blob) -> Result<(), Fault> {
        let (store, name) = (self.store().await?, digest.to_string());
        match store.info(&name).await {
            Ok(info) if !info.deleted => return Ok(()),
            Err(error) if error.kind() != InfoErrorKind::NotFound => {
                return Err(Fault::passing(error));
            }
            _ => {}
        }
        let object = ObjectMetadata { name, chunk_size: Some(self.chunk()), ..Default::default() };
        let put = match blob {
            Blob::Bytes(bytes) => store.put(object, &mut &**bytes).await,
            Blob::File(path) => {
                let mut file = tokio::fs::File::open(path).await.cannot_on("read", path)?;
                store.put(object, &mut file).await
            }
        };
        put.map(drop).map_err(|error| match (error.kind(), blob.path()) {
            (PutErrorKind::ReadChunks, Some(path)) => {
                Error::new(error.to_string()).in_file(path).into()
            }
            _ => Fault::passing(error),
        })
    }

    /// Downloads a file into `to`, which must be thrown away if this fails.
    pub(super) async fn get(&self, digest: Digest, to: &mut dyn Write) -> Result<(), Fault> {
        let wrong = |what| Error::new(format!("the file {digest:.16}… on the server is {what}"));
        let mut object = match self.store().await?.get(digest.to_string()).await {
            Err(error) if error.kind() == GetErrorKind::NotFound => Err(wrong("missing"))?,
            object => object.map_err(Fault::passing)?,
        };
        let (mut hasher, mut buffer) = (blake3::Hasher::new(), vec![0; CHUNK]);
        loop {
            let read = tokio::time::timeout(STALL, object.read(&mut buffer)).await;
            let length = read.map_err(|_| Fault::passing("a download has stalled"))?;
            match &buffer[..length.map_err(Fault::passing)?] {
                [] if Digest::from(hasher.finalize()) == digest => return Ok(()),
                [] => Err(wrong("not what its digest says"))?,
                bytes => {
                    hasher.update(bytes);
                    to.write_all(bytes).cannot("save a file from the server")?;
                }
            }
        }
    }

    pub(super) async fn wrap(&self, value: &impl Serialize) -> Result<Parcel, Fault> {
        let bytes = encode(value)?;
        if bytes.len() <= self.chunk() {
            return Ok(Parcel::Enclosed(bytes));
        }
        let digest = Digest::of(&bytes);
        self.put(digest, &Blob::Bytes(bytes.into())).await.map(|()| Parcel::Stored(digest))
    }

    pub(super) async fn open<T: DeserializeOwned>(&self, parcel: &Parcel) -> Result<T, Fault> {
        match parcel {
            Parcel::Enclosed(bytes) => Ok(decode(bytes)?),
            Parcel::Stored(digest) => {
                let mut bytes = Vec::new();
                self.get(*digest, &mut bytes).await?;
                Ok(decode(&bytes)?)
            }
        }
    }
}
