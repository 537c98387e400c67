PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE theirs (id integer PRIMARY KEY, name text CHECK (name <> ''), "added" TEXT NOT NULL DEFAULT 'new');
INSERT INTO theirs VALUES(1,'kept','new');
CREATE TABLE _tenter_meta (format integer NOT NULL);
INSERT INTO _tenter_meta VALUES(1);
CREATE TABLE _tenter_tables (name text PRIMARY KEY, columns text NOT NULL);
INSERT INTO _tenter_tables VALUES('ours','[{"name":"id","kind":"uuid","items":null,"required":true,"values":[],"default":"(lower(hex(randomblob(4)) || ''-'' || hex(randomblob(2)) || ''-4'' || substr(hex(randomblob(2)), 2) || ''-'' || substr(''89ab'', 1 + (random() & 3), 1) || substr(hex(randomblob(2)), 2) || ''-'' || hex(randomblob(6))))"},{"name":"up","kind":"uuid","items":null,"required":false,"values":[],"default":null},{"name":"name","kind":"string","items":null,"required":true,"values":[],"default":"''it''''s''"},{"name":"at","kind":"timestamp","items":null,"required":true,"values":[],"default":"(strftime(''%Y-%m-%dT%H:%M:%f000Z'', ''now''))"},{"name":"tags","kind":"array","items":"integer","required":true,"values":[],"default":"''[1]''"},{"name":"ratio","kind":"number","items":null,"required":true,"values":[],"default":"5e-1"}]');
INSERT INTO _tenter_tables VALUES('theirs','[{"name":"id","kind":"integer","items":null,"required":true,"values":[],"default":null},{"name":"name","kind":"string","items":null,"required":false,"values":[],"default":null},{"name":"added","kind":"string","items":null,"required":true,"values":[],"default":"''new''"}]');
CREATE TABLE _tenter_gate (unused integer);
CREATE TABLE _tenter_jobs (
        id text PRIMARY KEY, name text NOT NULL, handler text NOT NULL, payload text NOT NULL, origin text NOT NULL,
        state text NOT NULL, due bigint NOT NULL, attempts bigint NOT NULL DEFAULT 0, failures bigint NOT NULL DEFAULT 0,
        worker text, errors text NOT NULL DEFAULT '[]');
CREATE TABLE _tenter_workers (id text PRIMARY KEY, seen bigint NOT NULL);
CREATE TABLE _tenter_files (key text PRIMARY KEY, storage text NOT NULL, due bigint NOT NULL);
CREATE TABLE IF NOT EXISTS "ours" ("id" TEXT PRIMARY KEY NOT NULL DEFAULT (lower(hex(randomblob(4)) || '-' || hex(randomblob(2)) || '-4' || substr(hex(randomblob(2)), 2) || '-' || substr('89ab', 1 + (random() & 3), 1) || substr(hex(randomblob(2)), 2) || '-' || hex(randomblob(6)))), "up" TEXT REFERENCES "ours" ("id"), "name" TEXT NOT NULL DEFAULT 'it''s', "at" TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%f000Z', 'now')), "tags" TEXT NOT NULL DEFAULT '[1]', "ratio" REAL NOT NULL DEFAULT 5e-1);
INSERT INTO ours VALUES('00000000-0000-4000-8000-000000000001',NULL,'it''s','2026-12-21T17:33:08.584000Z','[1]',0.5);
CREATE INDEX _tenter_jobs_due ON _tenter_jobs (state, due);
CREATE INDEX "_tenter_index_ours_cda1d70dc4" ON "ours" ("up", "id");
COMMIT;
