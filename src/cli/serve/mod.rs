//! `serve`: the page and the HTTP API. It never changes a statement.

mod api;
mod assets;
mod connections;
mod guard;

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::watch;

use self::api::Api;
use self::connections::Connections;
use crate::Cancel;
use crate::cli::args::{ServeArgs, cores};
use crate::cli::caps::Caps;
use crate::cli::failure::{Failure, Outcome, warn};
use crate::cli::signals;
use crate::cli::workers::{Workers, stopped};

/// How long open requests get to finish after a signal, and then the work that nobody waits for.
const GRACE: Duration = Duration::from_secs(3);
/// Completions and lookups have workers of their own, so that typing stays quick beside heavy queries.
const LOOKUP_WORKERS: usize = 4;

pub fn serve(args: &ServeArgs, out: &mut dyn Write) -> Outcome {
    let database = args.reading.open()?;
    database.snapshot()?;
    let queries = args.max_queries.map_or_else(|| 2 * cores(), usize::from);
    let (stop, stopping) = watch::channel(false);
    let shutdown = Cancel::new();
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
        shutdown: shutdown.clone(),
    };
    signals::watch(signals::CLEAN_UP, move |_| {
        stop.send_replace(true);
        shutdown.cancel();
    })?;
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
    let served = runtime.block_on(async {
        let listener = TcpListener::bind(args.bind).await.map_err(failed)?;
        if !is_local {
            warn(format_args!(
                "{} is not a loopback address: whoever can reach it can read the whole database",
                args.bind.ip()
            ));
        }
        writeln!(out, "Serving {} at http://{}/", args.reading.path.display(), listener.local_addr().map_err(failed)?)?;
        out.flush()?;

        let connections = Connections::new(router, Duration::from_millis(args.idle_timeout), stopping.clone());
        let out_of_time = async {
            stopped(stopping).await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! { () = connections.serve(listener) => {}, () = out_of_time => {} }
        Ok(())
    });
    // Dropping the runtime would wait for its blocking work, however long that takes.
    runtime.shutdown_timeout(GRACE);
    served
}
