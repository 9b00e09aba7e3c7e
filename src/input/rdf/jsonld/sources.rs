//! Applies the contexts that a document gives or names. Nothing is ever fetched.
//!
//! This follows "Context Processing" of the JSON-LD 1.1 API.

use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::rc::Rc;

use foldhash::HashMap;
use oxiri::Iri;

use super::context::{Context, flag, optional_string, resolve};
use super::definition::Terms;
use super::json::{Json, Member, Reader};
use super::schema_org;
use crate::base::text::excerpt;
use crate::input::rdf::spool::Spool;
use crate::input::text::encoding;

/// How many remote contexts one context may lead to. It ends a circle of them, too.
const MAX_REMOTE: usize = 256;
const MAX_REMEMBERED: usize = 64;
const SETTINGS: [&str; 8] =
    ["@base", "@direction", "@import", "@language", "@propagate", "@protected", "@version", "@vocab"];

/// What a context belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    Node,
    /// It may override protected terms.
    Property,
    /// It does not reach nested nodes.
    Class,
}

/// Where a context comes from.
#[derive(Clone, Copy)]
struct Origin<'a> {
    url: Option<&'a Iri<String>>,
    owner: Owner,
    is_remote: bool,
}

struct Applied {
    outer: Rc<Context>,
    local: Json,
    url: Option<Iri<String>>,
    owner: Owner,
    result: Rc<Context>,
}

pub struct Contexts {
    files: BTreeMap<String, PathBuf>,
    /// The base that a null context goes back to.
    pub base: Option<Iri<String>>,
    loaded: HashMap<String, Rc<Json>>,
    /// The latest results, since the records of a file mostly repeat one context.
    remembered: VecDeque<Applied>,
    remote: usize,
}

impl Contexts {
    pub fn new(files: BTreeMap<String, PathBuf>) -> Self {
        Self { files, base: None, loaded: HashMap::default(), remembered: VecDeque::new(), remote: 0 }
    }

    /// The context that `local` makes of `outer`. The URLs in it are relative to `url`.
    pub fn apply(
        &mut self,
        outer: &Rc<Context>,
        local: &Json,
        url: Option<&Iri<String>>,
        owner: Owner,
    ) -> Result<Rc<Context>, String> {
        let is_same = |known: &&Applied| {
            Rc::ptr_eq(&known.outer, outer)
                && known.owner == owner
                && known.local == *local
                && known.url.as_ref() == url
        };
        if let Some(known) = self.remembered.iter().find(is_same) {
            return Ok(known.result.clone());
        }
        let mut context = Context::clone(outer);
        self.remote = 0;
        self.extend(&mut context, local, Origin { url, owner, is_remote: false })?;
        if !flag(local, "@propagate")?.unwrap_or(owner != Owner::Class) {
            context.previous = Some(outer.previous.as_ref().unwrap_or(outer).clone());
        }
        let result = Rc::new(context);
        self.remembered.truncate(MAX_REMEMBERED);
        let (outer, local, url) = (outer.clone(), local.clone(), url.cloned());
        self.remembered.push_front(Applied { outer, local, url, owner, result: result.clone() });
        Ok(result)
    }

    fn extend(&mut self, context: &mut Context, local: &Json, origin: Origin<'_>) -> Result<(), String> {
        for part in local.as_slice() {
            match part {
                Json::Null
                    if origin.owner != Owner::Property && context.terms.values().any(|term| term.is_protected) =>
                {
                    return Err("a null context cannot clear protected terms".into());
                }
                Json::Null => *context = Context { base: self.base.clone(), ..Context::default() },
                Json::String(name) => {
                    let (remote, url) = self.load(name, origin.url)?;
                    self.extend(context, &remote, Origin { url: Some(&url), is_remote: true, ..origin })?;
                }
                Json::Object(_) => self.define(context, part, origin)?,
                _ => return Err("a context must be an object, a URL or null".into()),
            }
        }
        Ok(())
    }

    fn define(&mut self, context: &mut Context, local: &Json, origin: Origin<'_>) -> Result<(), String> {
        let Origin { url, owner, is_remote } = origin;
        let imported = match local.get("@import").map(Json::as_str) {
            None => Rc::new(Json::Object(Vec::new())),
            Some(name) => self.load(name.ok_or("@import must be a URL")?, url)?.0,
        };
        if !matches!(*imported, Json::Object(_)) || imported.get("@import").is_some() {
            return Err("a context that is imported must be one object, with no @import of its own".into());
        }
        let setting = |keyword| {
            let value = local.get(keyword).or_else(|| imported.get(keyword));
            value.map(|value| optional_string(keyword, value)).transpose()
        };
        if let Some(base) = setting("@base")?.filter(|_| !is_remote) {
            context.base = base.map(|base| Iri::parse_unchecked(resolve(context.base.as_ref(), &base).into_owned()));
        }
        if let Some(vocabulary) = setting("@vocab")? {
            context.vocabulary = vocabulary.and_then(|vocabulary| context.term(&vocabulary).map(String::from));
        }
        if let Some(language) = setting("@language")? {
            context.language = language;
        }
        if let Some(direction) = setting("@direction")? {
            context.direction = direction;
        }
        let are_protected = flag(local, "@protected")?.or(flag(&imported, "@protected")?).unwrap_or(false);
        // Of two definitions of one term the later counts, so the context's own win over those that it imports.
        let members = imported.members().iter().chain(local.members());
        let members: Vec<&Member> = members.filter(|member| !SETTINGS.contains(&&*member.key)).collect();
        Terms { url, are_protected, may_override: owner == Owner::Property }.define_all(&members, context)
    }

    /// A remote context, and its whole URL.
    fn load(&mut self, name: &str, base: Option<&Iri<String>>) -> Result<(Rc<Json>, Iri<String>), String> {
        let url = resolve(base, name).into_owned();
        self.remote += 1;
        if self.remote > MAX_REMOTE {
            return Err(format!("the context {} includes itself, or too many others", excerpt(&url, 200)));
        }
        if !self.loaded.contains_key(&url) {
            let context = match self.files.get(&url).or_else(|| self.files.get(name)) {
                Some(file) => read(file).map_err(|cause| format!("cannot read the context {name}: {cause}"))?,
                None if schema_org::is_at(&url) => schema_org::context(),
                None => {
                    let name = excerpt(if url.starts_with("file:") { name } else { &url }, 140);
                    return Err(format!(
                        "a remote JSON-LD context is never fetched; save it, and add --context {name}=FILE"
                    ));
                }
            };
            self.loaded.insert(url.clone(), Rc::new(context));
        }
        Ok((self.loaded[&url].clone(), Iri::parse_unchecked(url)))
    }
}

fn read(file: &std::path::Path) -> Result<Json, String> {
    let name = file.to_string_lossy();
    let unreadable = |error: std::io::Error| format!("{name}: {error}");
    let (bytes, mut text) = (std::fs::read(file).map_err(unreadable)?, Vec::new());
    let decoded = encoding::to_utf8(&bytes, encoding::detect(&bytes)?, Box::new(bytes.as_slice()));
    decoded.and_then(|mut decoded| decoded.read_to_end(&mut text)).map_err(unreadable)?;
    let document = Reader::new(&Spool::Memory(text), &name).tree(true).map_err(|error| error.to_string())?;
    document.get("@context").cloned().ok_or_else(|| format!("{name} has no key \"@context\""))
}
