//! Makes a cloud's connections on the main runtime, so that they outlive the worker that first used them.
//!
//! The library's own `SpawnedReqwestConnector` would do that too, but it reads a whole response into
//! memory however slowly that is taken. Here only the request runs there, and the body is read as it is sent on.

use futures_util::future::BoxFuture;
use object_store::ClientOptions;
use object_store::client::{
    HttpClient, HttpConnector, HttpError, HttpErrorKind, HttpRequest, HttpResponse, HttpService,
    ReqwestConnector,
};

use crate::runtime;

#[derive(Debug)]
pub struct Connector;

#[derive(Debug)]
struct Service(HttpClient);

impl HttpConnector for Connector {
    fn connect(&self, options: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(Service(ReqwestConnector::default().connect(options)?)))
    }
}

impl HttpService for Service {
    fn call<'service, 'future>(
        &'service self,
        request: HttpRequest,
    ) -> BoxFuture<'future, Result<HttpResponse, HttpError>>
    where
        'service: 'future,
    {
        let client = self.0.clone();
        Box::pin(async move {
            let response = runtime::run(async move { client.execute(request).await }).await;
            response.map_err(|error| HttpError::new(HttpErrorKind::Unknown, error))?
        })
    }
}
