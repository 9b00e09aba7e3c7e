//! `serve`: the page and the HTTP API. It never changes a statement.

mod api;
mod assets;
mod guard;
mod workers;

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;

use self::api::{Api, Caps};
use self::workers::Workers;
use crate::args::{ServeArgs, cores};
use crate::failure::{Failure, Outcome, warn};

/// How long open requests get to finish after a signal.
const GRACE: Duration = Duration::from_secs(3);
/// Completions and lookups have workers of their own, so that typing stays quick beside heavy queries.
const LOOKUP_WORKERS: usize = 4;

pub fn serve(args: &ServeArgs, out: &mut dyn Write) -> Outcome {
    let database = args.reading.open()?;
    database.snapshot()?;
    let queries = args.max_queries.map_or_else(|| 2 * cores(), usize::from);
    let (stop, stopping) = watch::channel(false);
    let api = Api {
        database,
        language: args.reading.lang.clone(),
        caps: Caps {
            k: args.max_k,
            length: args.max_length,
            timeout_ms: args.timeout,
            memory_mb: args.memory.div_ceil(1 << 20) as u64,
        },
        queries: Workers::new(queries, stopping.clone()),
        lookups: Workers::new(LOOKUP_WORKERS, stopping.clone()),
    };
    let is_local = args.bind.ip().to_canonical().is_loopback();
    let router = api::routes(Arc::new(api))
        .merge(assets::routes())
        .layer(axum::middleware::from_fn_with_state(is_local, guard::guard));

    let failed = |error| Failure::Other(format!("cannot serve on {}: {error}", args.bind));
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    let runtime = builder
        .worker_threads(cores().min(4))
        .max_blocking_threads(queries + LOOKUP_WORKERS)
        .enable_all()
        .build()
        .map_err(failed)?;
    runtime.block_on(async {
        let (mut interrupt, mut terminate) =
            (signal(SignalKind::interrupt()).map_err(failed)?, signal(SignalKind::terminate()).map_err(failed)?);
        let listener = TcpListener::bind(args.bind).await.map_err(failed)?;
        if !is_local {
            warn(format_args!(
                "{} is not a loopback address: whoever can reach it can read the whole database",
                args.bind.ip()
            ));
        }
        writeln!(out, "Serving {} at http://{}/", args.reading.path.display(), listener.local_addr().map_err(failed)?)?;
        out.flush()?;

        let server = axum::serve(listener, router).with_graceful_shutdown(workers::stopped(stopping));
        let signalled = async {
            tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
            stop.send_replace(true);
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! { served = server => served.map_err(failed), () = signalled => Ok(()) }
    })
}
