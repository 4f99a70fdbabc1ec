//! The way of every request: who it is, whether they may, how much they sent, and then its handler.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::Body;
use axum::extract::{DefaultBodyLimit, FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::Response;
use axum::routing::{MethodFilter, on};
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::auth::{Auth, Cookie, Credentials};
use super::http::{self, Buckets, Form, Origin, Refusal, Reply};
use super::live::{Live, Trouble};
use super::routes::{Action, Handler, ROUTES, Route, When, Who};
use super::viewer::Viewer;
use super::visit::Visit;
use super::{api, limits, pages};
use crate::base::error::Error;
use crate::base::sync::Memo;

/// How long the body of a refused request is still read. A client that cannot finish sending may
/// never look at the reply.
const LINGER: Duration = Duration::from_secs(2);

pub(super) struct Site {
    live: Arc<Live>,
    auth: Arc<Auth>,
    is_behind_proxy: bool,
    by_address: Buckets<IpAddr>,
    by_contestant: Buckets<String>,
    posts: Buckets<String>,
    /// Each account has a lane, and those who have no account share one.
    lanes: Memo<Option<String>, Lane>,
    showing: Arc<Semaphore>,
    computing: Arc<Semaphore>,
    changing: Arc<Semaphore>,
}

/// One account's requests wait for each other before they wait with everybody's, so that a flood of
/// them is one request to the others.
#[derive(Clone)]
struct Lane {
    uploading: Arc<Semaphore>,
    viewing: Arc<Semaphore>,
    working: Arc<Semaphore>,
}

impl Site {
    pub(super) fn router(live: Arc<Live>, is_behind_proxy: bool) -> Router {
        let site = Arc::new(Self {
            live,
            auth: Arc::new(Auth::new()),
            is_behind_proxy,
            by_address: Buckets::new(limits::ADDRESS_REQUESTS),
            by_contestant: Buckets::new(limits::CONTESTANT_REQUESTS),
            posts: Buckets::new(limits::CONTESTANT_POSTS),
            lanes: Memo::default(),
            showing: Arc::new(Semaphore::new(6)),
            computing: Arc::new(Semaphore::new(3)),
            changing: Arc::new(Semaphore::new(6)),
        });
        let handler = |route: Result<&'static Route, StatusCode>| {
            let site = site.clone();
            move |request| async move { http::guard(site.answer(route, request).await) }
        };
        let mut router = Router::new();
        for route in &ROUTES {
            let is_post = route.method == Method::POST;
            let method = if is_post { MethodFilter::POST } else { MethodFilter::GET };
            router = router.route(route.path, on(method, handler(Ok(route))));
            // Clients of the API differ on the last slash.
            if is_api(route.path) {
                router = router.route(&format!("{}/", route.path), on(method, handler(Ok(route))));
            }
        }
        router
            .fallback(handler(Err(StatusCode::NOT_FOUND)))
            .method_not_allowed_fallback(handler(Err(StatusCode::METHOD_NOT_ALLOWED)))
            // Each route has its own.
            .layer(DefaultBodyLimit::disable())
    }

    async fn answer(&self, route: Result<&Route, StatusCode>, request: Request) -> Response {
        let (mut request, body) = request.into_parts();
        let origin = Origin::of(&request, self.is_behind_proxy);
        let is_api = is_api(request.uri.path());
        let cookie = Cookie::of(&request.headers, origin.is_secure);
        let is_new_browser = cookie.is_none();
        let parameters = RawPathParams::from_request_parts(&mut request, &()).await;
        let parameters = parameters.iter().flatten();
        let mut visit = Visit {
            live: self.live.clone(),
            auth: self.auth.clone(),
            state: self.live.state(),
            now: self.live.now(),
            viewer: Viewer::default(),
            cookie: cookie.unwrap_or_else(Cookie::fresh),
            path: request.uri.path().to_owned(),
            parameters: parameters.map(|(name, value)| (name.into(), value.into())).collect(),
            form: Form::default(),
            upload: None,
        };
        let admitted = self.admit(&mut visit, route, &request, origin).await;
        let read = match admitted {
            Ok(route) => self.read(&mut visit, route, request, body).await.map(|()| route),
            Err(refusal) => {
                if request.method == Method::POST && !is_api && !origin.is_cross_site {
                    // For the page that hands back what was typed.
                    let form = Form::of_body(request, body, limits::FORM_BYTES);
                    let form = tokio::time::timeout(LINGER, form).await;
                    visit.form = form.ok().and_then(Result::ok).unwrap_or_default();
                } else {
                    linger(&request, body);
                }
                Err(refusal)
            }
        };
        let visit = Arc::new(visit);
        let reply = match read {
            Ok(route) => self.act(&visit, route.action, origin).await,
            Err(refusal) => Err(refusal),
        };
        let mut response = reply.unwrap_or_else(|refusal| self.refuse(&visit, refusal, is_api));
        if is_new_browser && visit.path == "/login" {
            let cookie = visit.cookie.header(origin.is_secure);
            response.headers_mut().entry(header::SET_COOKIE).or_insert(cookie);
        }
        response
    }

    /// Finds out who is asking, and holds them to the table. The body has not been read.
    async fn admit<'a>(
        &self,
        visit: &mut Visit,
        route: Result<&'a Route, StatusCode>,
        request: &Parts,
        origin: Origin,
    ) -> Reply<&'a Route> {
        let is_post = request.method == Method::POST;
        if is_post && origin.is_cross_site {
            return Err(Refusal::forbidden("this was sent from a page of another site"));
        }
        visit.viewer = self.identify(visit, request, origin).await?;
        let now = Instant::now();
        if let Some(id) = visit.viewer.contestant()
            && !(self.by_contestant.take(id.into(), now)
                && (!is_post || self.posts.take(id.into(), now)))
        {
            return Err(too_fast());
        }
        let route = route.map_err(|status| match status {
            StatusCode::NOT_FOUND => Refusal::not_found(),
            _ => Refusal::new(status, "this address does not take that method"),
        })?;
        let viewer = &visit.viewer;
        match route.who {
            Who::Anybody => {}
            _ if viewer.0.is_none() => {
                return Err(Refusal::new(StatusCode::UNAUTHORIZED, "log in first"));
            }
            Who::Jury if !viewer.is_jury() => {
                return Err(Refusal::forbidden("this is for the jury"));
            }
            Who::Contestants if viewer.is_jury() => {
                return Err(Refusal::forbidden("this is for contestants"));
            }
            Who::Jury | Who::Contestants | Who::Accounts | Who::Owner => {}
        }
        if route.when == When::Started && !viewer.is_jury() && !visit.state.has_started(visit.now) {
            return Err(Refusal::forbidden("the contest has not started"));
        }
        if route.who == Who::Owner {
            visit.submission()?;
        }
        if !matches!(visit.parameter("contest"), "" | crate::clics::CONTEST_ID) {
            return Err(Refusal::not_found());
        }
        Ok(route)
    }

    /// Pages go by the cookie and the API by Basic authentication, so that no form can use the API.
    async fn identify(&self, visit: &Visit, request: &Parts, origin: Origin) -> Reply<Viewer> {
        let accounts = self.live.accounts();
        let is_api = is_api(&visit.path);
        let credentials = if is_api { Credentials::basic(&request.headers)? } else { None };
        let known = match &credentials {
            Some(credentials) => self.auth.recognise(&accounts, credentials, origin.address),
            None if is_api => None,
            None => self.auth.session(&accounts, &visit.cookie),
        };
        if known.is_none() && !self.by_address.take(origin.address, Instant::now()) {
            return Err(too_fast());
        }
        Ok(Viewer(match credentials.filter(|_| known.is_none()) {
            Some(unknown) => Some(self.auth.check(&accounts, unknown, origin.address).await?),
            None => known,
        }))
    }

    async fn read(
        &self,
        visit: &mut Visit,
        route: &Route,
        request: Parts,
        body: Body,
    ) -> Reply<()> {
        if route.method != Method::POST {
            visit.form = Form::of_query(&request.uri)?;
            return Ok(());
        }
        let limit = match route.action {
            Action::LogIn => limits::LOGIN_BYTES,
            Action::Submit(_) if visit.state.problems.take_outputs() => limits::OUTPUTS_BYTES,
            Action::Submit(_) => limits::PROGRAM_BYTES,
            _ => limits::FORM_BYTES,
        };
        if let Err(refusal) = Form::check_length(&request, limit) {
            linger(&request, body);
            return Err(refusal);
        }
        if let Action::Submit(_) = route.action {
            visit.upload = Some(Arc::new(turn(&self.lane(&visit.viewer).uploading).await));
        }
        visit.form = Form::of_body(request, body, limit).await?;
        visit.now = self.live.now();
        visit.state = self.live.state();
        if !is_api(&visit.path) && !visit.cookie.vouches_for(visit.form.get("token")) {
            return Err(Refusal::forbidden("this form is out of date; load its page again"));
        }
        Ok(())
    }

    async fn act(&self, visit: &Arc<Visit>, action: Action, origin: Origin) -> Reply {
        let lane = self.lane(&visit.viewer);
        match action {
            Action::Show(handler) => {
                work(visit, handler, vec![turn(&lane.viewing).await, turn(&self.showing).await])
                    .await
            }
            Action::Compute(handler) => {
                work(visit, handler, vec![turn(&lane.working).await, turn(&self.computing).await])
                    .await
            }
            Action::Change(handler) | Action::Submit(handler) => {
                work(visit, handler, vec![turn(&lane.working).await, turn(&self.changing).await])
                    .await
            }
            Action::LogIn => self.log_in(visit, origin).await,
        }
    }

    async fn log_in(&self, visit: &Visit, origin: Origin) -> Reply {
        let [name, password] = ["name", "password"].map(|field| visit.form.get(field).to_owned());
        let accounts = self.live.accounts();
        let account =
            self.auth.check(&accounts, Credentials { name, password }, origin.address).await?;
        self.auth.end_session(&visit.cookie);
        let cookie = self.auth.begin_session(&account);
        let mut response = pages::after_login(visit, account.is_jury);
        response.headers_mut().insert(header::SET_COOKIE, cookie.header(origin.is_secure));
        Ok(response)
    }

    fn lane(&self, viewer: &Viewer) -> Lane {
        let new = || Lane {
            uploading: Arc::new(Semaphore::new(limits::UPLOADS)),
            viewing: Arc::new(Semaphore::new(2)),
            working: Arc::new(Semaphore::new(if viewer.is_jury() { 2 } else { 1 })),
        };
        let id = viewer.0.as_ref().map(|account| account.id.clone());
        self.lanes.entry(id).get_or_init(new).clone()
    }

    fn refuse(&self, visit: &Visit, mut refusal: Refusal, is_api: bool) -> Response {
        if let Some(fault) = refusal.fault.take() {
            self.live.watch(Trouble::Page, Err::<(), _>(*fault));
        }
        let mut response =
            if is_api { api::refuse(&refusal) } else { pages::refuse(visit, &refusal) };
        if refusal.status == StatusCode::TOO_MANY_REQUESTS {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
        }
        response
    }
}

fn is_api(path: &str) -> bool {
    path == "/api" || path.starts_with("/api/")
}

fn too_fast() -> Refusal {
    Refusal::too_many("too many requests; wait a moment")
}

async fn turn(semaphore: &Arc<Semaphore>) -> OwnedSemaphorePermit {
    semaphore.clone().acquire_owned().await.expect("it is never closed")
}

/// The `turns` go with the work, which outlives a client that hangs up.
async fn work(visit: &Arc<Visit>, handler: Handler, turns: Vec<OwnedSemaphorePermit>) -> Reply {
    let visit = visit.clone();
    let working = tokio::task::spawn_blocking(move || {
        let _turns = turns;
        handler(&visit)
    });
    working.await.unwrap_or_else(|crash| Err(Error::new(crash.to_string()).into()))
}

fn linger(request: &Parts, body: Body) {
    // Reading would tell such a client to go ahead.
    if request.method == Method::POST && !request.headers.contains_key(header::EXPECT) {
        let mut chunks = body.into_data_stream();
        let discard = async move { while let Some(Ok(_)) = chunks.next().await {} };
        tokio::spawn(tokio::time::timeout(LINGER, discard));
    }
}
