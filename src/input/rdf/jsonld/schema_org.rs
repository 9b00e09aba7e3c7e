//! The context of schema.org, reduced to what it adds to its `@vocab`.
//!
//! The two lists of properties are derived from release 30.0 of the vocabulary (<https://schema.org>, CC BY-SA 3.0), by
//! the rule that its own context is made with: a string is an IRI or a date where the range has `URL` or `Date`, and
//! does not have `Text`.

use super::json::{Json, Member};

const NAMESPACE: &str = "http://schema.org/";

const TAKE_IRIS: &str = "\
    acquireLicensePage actionableFeedbackPolicy afterMedia archivedAt associatedDisease beforeMedia \
    benefitsSummaryUrl codeRepository colleague colorSwatch constraintProperty contentUrl correctionsPolicy \
    discussionUrl diseasePreventionInfo diseaseSpreadStatistics diversityPolicy diversityStaffingReport \
    documentation downloadUrl duringMedia embedUrl ethicsPolicy gameLocation gettingTestedInfo hasGS1DigitalLink \
    hasMap hasMolecularFunction healthPlanMarketingUrl image inCodeSet inDefinedTermSet installUrl isBasedOn \
    isBasedOnUrl isInvolvedInBiologicalProcess isLocatedInSubcellularLocation isPartOf labelDetails layoutImage \
    license logo mainEntityOfPage map maps masthead merchantReturnLink missionCoveragePrioritiesPolicy \
    newsUpdatesAndGuidelines noBylinesPolicy originalMediaLink paymentUrl prescribingInfo \
    publicTransportClosuresInfo publishingPrinciples quarantineGuidelines relatedLink replyToUrl sameAs \
    schoolClosuresInfo screenshot sdLicense season serviceUrl significantLink significantLinks speakable target \
    targetUrl thumbnailUrl tourBookingPage trackingUrl travelBans unnamedSourcesPolicy url usageInfo \
    verificationFactCheckingPolicy webFeed";

const TAKE_DATES: &str = "\
    applicationStartDate auditDate availabilityEnds availabilityStarts birthDate commentTime dateCreated \
    dateDeleted dateIssued dateModified datePosted datePublished dateRead dateVehicleFirstRegistered deathDate \
    dissolutionDate endDate exceptDate expectedArrivalFrom expectedArrivalUntil expires foundingDate \
    guidelineDate lastReviewed legislationDate legislationDateOfApplicability legislationDateVersion \
    merchantReturnDays modelDate observationDate orderDate paymentDueDate previousStartDate priceValidUntil \
    productionDate purchaseDate releaseDate scheduledPaymentDate scheduledTime sdDatePublished startDate \
    uploadDate validFrom validThrough validUntil vehicleModelDate";

const NAMES: [(&str, &str); 21] = [
    ("@vocab", NAMESPACE),
    ("id", "@id"),
    ("type", "@type"),
    ("HTML", "rdf:HTML"),
    ("schema", NAMESPACE),
    ("csvw", "http://www.w3.org/ns/csvw#"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dcmitype", "http://purl.org/dc/dcmitype/"),
    ("dct", "http://purl.org/dc/terms/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("dctype", "http://purl.org/dc/dcmitype/"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("org", "http://www.w3.org/ns/org#"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("void", "http://rdfs.org/ns/void#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

pub fn is_at(url: &str) -> bool {
    let Some(("http" | "https", rest)) = url.split_once("://") else { return false };
    let path = rest.trim_start_matches("www.").strip_prefix("schema.org").map(|path| path.trim_end_matches(['/', '#']));
    matches!(
        path,
        Some(
            "" | "/docs/jsonldcontext.json" | "/docs/jsonldcontext.jsonld" | "/version/latest/schemaorgcontext.jsonld"
        )
    )
}

pub fn context() -> Json {
    let member = |key: &str, value| Member { key: key.to_owned(), line: 1, value };
    let string = |text: &str| Json::String(text.to_owned());
    let mut members: Vec<Member> = NAMES.into_iter().map(|(name, iri)| member(name, string(iri))).collect();
    for (properties, kind) in [(TAKE_IRIS, "@id"), (TAKE_DATES, "Date")] {
        members
            .extend(properties.split(' ').map(|name| member(name, Json::Object(vec![member("@type", string(kind))]))));
    }
    Json::Object(members)
}
