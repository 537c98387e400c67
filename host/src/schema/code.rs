//! Every diagnostic code, with its fix and an example that is a whole, valid file.
//! Codes are stable. `SR` codes are shared with Shaperail.

/// The smallest resource file, followed by `$rest`.
macro_rules! notes {
    ($($rest:literal),*) => {
        concat!(
            "resource: notes\nversion: 1\nschema:\n  id: { type: uuid, primary: true, generated: true }\n",
            $($rest, "\n"),*
        )
    };
}

macro_rules! codes {
    ($($code:ident = $id:literal $fix:literal $example:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($code),* }

        impl Code {
            /// What the user sees, such as `TN009`.
            pub fn id(self) -> &'static str {
                match self { $(Code::$code => $id),* }
            }

            pub fn fix(self) -> &'static str {
                match self { $(Code::$code => $fix),* }
            }

            pub fn example(self) -> &'static str {
                match self { $(Code::$code => $example),* }
            }
        }
    };
}

pub const PLAIN: &str = notes!();
const ENUM: &str = notes!("  status: { type: enum, values: [draft, done], default: draft }");
pub const EMAIL: &str = notes!("  email: { type: string, format: email, max: 200 }");
const TAGS: &str = notes!("  tags: { type: array, items: string }");
const LIST: &str = notes!("endpoints:", "  list: { auth: public }");
pub const HOOKS: &str = notes!(
    "endpoints:",
    "  create:",
    "    auth: public",
    "    controller: { before: \"wasm:./plugins/notes.wasm#check\", after: [audit] }"
);

const REF: &str = notes!("  author_id: { type: uuid, ref: users.id }");
const REFS: &str = notes!("  readers: { type: array, items: { type: uuid, ref: users.id } }");
pub const TENANT: &str = notes!("  org_id: { type: uuid, required: true }", "tenant_key: org_id");
const QUEUES: &str = notes!(
    "endpoints:",
    "  create:",
    "    auth: public",
    "    jobs: [send_mail]",
    "    events: [notes.written]",
    "    subscribers: [{ event: notes.written, handler: index_note }]"
);
const UPLOAD: &str = notes!(
    "  photo: { type: file }",
    "endpoints:",
    "  create:",
    "    auth: public",
    "    input: [photo]",
    "    upload: { field: photo, storage: local, max_size: 5mb, types: [image/*] }"
);
pub const RELATIONS: &str = notes!(
    "  author_id: { type: uuid, ref: users.id }",
    "relations:",
    "  author: { resource: users, type: belongs_to, key: author_id }",
    "  replies: { resource: replies, type: has_many, foreign_key: note_id }"
);
const MANY_TO_MANY: &str = notes!(
    "relations:",
    "  tags: { resource: tags, type: many_to_many, through: note_tags, key: note_id, foreign_key: tag_id }"
);
pub const INDEX: &str =
    notes!("  title: { type: string }", "indexes:", "  - { fields: [title], order: desc }");
const HANDLER: &str = notes!(
    "endpoints:",
    "  publish: { method: POST, path: /notes/:id/publish, auth: [editor], handler: publish }"
);
const BUILDS: &str = "# tenter.yaml\nmodules:\n  plugins/notes.wasm: { source: hooks/main.ts }\n  \
                      plugins/mail.wasm: { build: { command: mail/build } }\n";
pub const GRANTS: &str = "modules:\n  plugins/notes.wasm: { read: [notes], queries: [total] }\n\
                      queries:\n  total: SELECT count(*) AS total FROM notes\n";

codes! {
    MissingResourceName = "SR001" "name the resource, in the plural" PLAIN;
    ZeroVersion = "SR002" "set `version` to 1 or more" PLAIN;
    EmptySchema = "SR003" "put at least one field under `schema`" PLAIN;
    MissingPrimaryKey = "SR004" "mark the key `primary: true`; a view has none, and only a `list` with `pagination: offset`" PLAIN;
    EnumWithoutValues = "SR010" "list the enum's `values`" ENUM;
    ValuesWithoutEnum = "SR011" "make the type `enum`, or remove `values`" ENUM;
    WrongRefType = "SR012" "give the field the type of the key that it refers to, or remove `ref`" REF;
    MalformedRef = "SR013" "write the reference as `resource.field`" REF;
    ArrayWithoutItems = "SR014" "say what the array holds with `items`" TAGS;
    FormatWithoutString = "SR015" "make the type `string`, or remove `format`" EMAIL;
    UnfilledPrimaryKey = "SR016" "mark the primary key `generated: true` or `required: true`" PLAIN;
    WrongTenantKeyType = "SR020" "make the tenant key's type `uuid`, `string` or `integer`" TENANT;
    UnknownTenantKey = "SR021" "add the tenant key to `schema`, as a stored field" TENANT;
    EmptyBeforeHook = "SR030" "name the hook, or remove `before`" HOOKS;
    EmptyAfterHook = "SR031" "name the hook, or remove `after`" HOOKS;
    EmptyEventName = "SR032" "name the event, or remove it" QUEUES;
    EmptyJobName = "SR033" "name the job, or remove it" QUEUES;
    MissingModulePath = "SR035" "put the module's path after `wasm:`" HOOKS;
    ModuleNotWasm = "SR036" "point at a file that ends in `.wasm`" HOOKS;
    UnknownListedField = "SR040" "add the field to `schema`, or remove it from this list"
        notes!("  title: { type: string }", "endpoints:", "  create: { auth: public, input: [title] }");
    SoftDeleteWithoutTimestamp = "SR041" "add a `deleted_at` or an `updated_at` timestamp"
        notes!("  deleted_at: { type: timestamp }", "endpoints:", "  delete: { auth: [admin], soft_delete: true }");
    WrongUploadMethod = "SR050" "take uploads by POST, PATCH or PUT" UPLOAD;
    UploadFieldNotFile = "SR051" "make the upload's field of type `file`" UPLOAD;
    UnknownUploadField = "SR052" "add the upload's field to `schema`" UPLOAD;
    UnknownStorage = "SR053" "set `storage` to `local`, `s3`, `gcs` or `azure`" UPLOAD;
    UploadFieldNotInInput = "SR054" "add the upload's field to `input`" UPLOAD;
    RelationWithoutKey = "SR060" "name the field that holds the other resource's id with `key`" RELATIONS;
    RelationWithoutForeignKey = "SR061" "name the other resource's field with `foreign_key`" RELATIONS;
    UnknownRelationKey = "SR062" "add the relation's key to `schema`" RELATIONS;
    EmptyHookList = "SR063" "name at least one hook, or remove the key" HOOKS;
    IndexWithoutFields = "SR070" "list the index's `fields`" INDEX;
    UnknownIndexField = "SR071" "index only fields that are in `schema` and are stored" INDEX;
    WrongIndexOrder = "SR072" "set `order` to `asc` or `desc`" INDEX;
    SubscriberWithoutEvent = "SR073" "name the event that the subscriber wants" QUEUES;
    SubscriberWithoutHandler = "SR074" "name the subscriber's handler" QUEUES;
    MissingHandler = "SR075" "name the hook that serves the endpoint with `handler`" HANDLER;
    NestedArray = "SR076" "use `type: json` for nested arrays" notes!("  grid: { type: json }");
    ItemsWithoutValues = "SR077" "list the items' `values`" notes!("  tags: { type: array, items: { type: enum, values: [a, b] } }");
    ItemsFormatWithoutString = "SR078" "make the items' type `string`, or remove `format`"
        notes!("  links: { type: array, items: { type: string, format: url } }");
    WrongItemsRefType = "SR079" "give the items the type of the key that they refer to, or remove `ref`" REFS;
    MalformedItemsRef = "SR080" "write the reference as `resource.field`" REFS;
    UnreadableFile = "TN001" "name a file that can be read and is saved as UTF-8" PLAIN;
    InvalidYaml = "TN002" "mend the YAML; indent with spaces, and quote text that has `: ` or ` #` in it" PLAIN;
    DuplicateKey = "TN003" "keep one of the two keys" PLAIN;
    TooLarge = "TN004" "use fewer aliases, less nesting, or several smaller files" PLAIN;
    UnknownKey = "TN005" "correct the key's spelling, or remove it" EMAIL;
    WrongValue = "TN006" "give the key a value of the kind that it takes" EMAIL;
    MissingKey = "TN007" "add the missing key" PLAIN;
    InvalidName = "TN008" "use up to 63 bytes of letters, digits, `_` and `-`, and a name that is not taken" PLAIN;
    ConflictingSettings = "TN009" "remove one of the settings that contradict each other" ENUM;
    InvalidAuth = "TN010" "state who may call: `public`, `signed_in`, `owner`, or a list of roles" LIST;
    InvalidRoute = "TN011" "give each endpoint a method and path of its own, with `:id` where it acts on one row"
        notes!("endpoints:", "  get: { auth: public, method: GET, path: /notes/:id }");
    NoResources = "TN012" "add a file such as `resources/notes.yaml`, or run `tenter init` to write a whole app" LIST;
    UnsetVariable = "TN013" "set the variable, put it in `.env`, or give a default after a colon"
        "limits:\n  body_bytes: ${BODY_BYTES:1048576}\n";
    InvalidEnvLine = "TN014" "write each line of `.env` as NAME=value, with quotes round a value that has ` #` in it"
        "JWT_SECRET='a long and random secret, #1 of 2'\n";
    InvalidLink = "TN015" "point at the other resource's whole key, or a `unique` field of it, that has the same type" RELATIONS;
    IncompleteManyToMany = "TN016" "name the linking resource with `through`, its field that points here with `key`, and the other with `foreign_key`" MANY_TO_MANY;
    UnreadableModule = "TN020" "run `tenter build`, with a `source` or a `build` for the module in tenter.yaml; or correct its path, which starts at the app's root" BUILDS;
    InvalidModule = "TN021" "run `tenter build` again, or copy the whole file again; a `build` command must compile for the `controller` world" BUILDS;
    UnknownHook = "TN022" "register the hook in the module, or name one that it lists" HOOKS;
    UnsupportedImport = "TN023" "import only the `controller` world and WASI without HTTP" HOOKS;
    UnknownGrant = "TN030" "grant only resources, fields, queries and jobs that the app declares" GRANTS;
    InvalidQuery = "TN031" "declare one SELECT, INSERT, UPDATE or DELETE, with $1, $2, :tenant_id and :user_id for its values" GRANTS;
    InvalidDeclaredError = "TN040" "give the error a code of its own, in capitals, and its details other names than `code` and `message`"
        notes!("errors:", "  TITLE_TAKEN: { status: 409, message: That title is in use, details: { title: { type: string } } }");
    InvalidStorage = "TN050" "give the storage its settings, and use one storage for each field"
        "storage:\n  s3: { bucket: uploads, region: eu-west-1 }\n";
    InvalidSeed = "TN070" "name the file after a resource, and make it a list of rows that fit the schema"
        "- { title: First note }\n- { title: Second note }\n";
    UnplacedHandler = "TN060" "name the handler as `wasm:PATH#HOOK`, here or under `jobs`"
        "jobs:\n  send_mail: { handler: \"wasm:./plugins/mail.wasm#send\", retries: 3 }\n";
}
