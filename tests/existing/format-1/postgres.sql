CREATE TABLE public._tenter_files (
    key text NOT NULL,
    storage text NOT NULL,
    due bigint NOT NULL
);
CREATE TABLE public._tenter_gate (
    unused integer
);
CREATE TABLE public._tenter_jobs (
    id text NOT NULL,
    name text NOT NULL,
    handler text NOT NULL,
    payload text NOT NULL,
    origin text NOT NULL,
    state text NOT NULL,
    due bigint NOT NULL,
    attempts bigint DEFAULT 0 NOT NULL,
    failures bigint DEFAULT 0 NOT NULL,
    worker text,
    errors text DEFAULT '[]'::text NOT NULL
);
CREATE TABLE public._tenter_meta (
    format integer NOT NULL
);
CREATE TABLE public._tenter_tables (
    name text NOT NULL,
    columns text NOT NULL
);
CREATE TABLE public._tenter_workers (
    id text NOT NULL,
    seen bigint NOT NULL
);
CREATE TABLE public.ours (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    up uuid,
    name text DEFAULT 'it''s'::text NOT NULL COLLATE pg_catalog."C",
    at timestamp with time zone DEFAULT now() NOT NULL,
    tags bigint[] DEFAULT '{1}'::bigint[] NOT NULL,
    ratio double precision DEFAULT '0.5'::double precision NOT NULL
);
CREATE TABLE public.theirs (
    id integer NOT NULL,
    name text,
    added text DEFAULT 'new'::text NOT NULL COLLATE pg_catalog."C",
    CONSTRAINT theirs_name_check CHECK ((name <> ''::text))
);
INSERT INTO public._tenter_meta VALUES (1);
INSERT INTO public._tenter_tables VALUES ('ours', '[{"name":"id","kind":"uuid","items":null,"required":true,"values":[],"default":"(gen_random_uuid())"},{"name":"up","kind":"uuid","items":null,"required":false,"values":[],"default":null},{"name":"name","kind":"string","items":null,"required":true,"values":[],"default":"E''it''''s''"},{"name":"at","kind":"timestamp","items":null,"required":true,"values":[],"default":"(now())"},{"name":"tags","kind":"array","items":"integer","required":true,"values":[],"default":"E''{\"1\"}''"},{"name":"ratio","kind":"number","items":null,"required":true,"values":[],"default":"E''0.5''"}]');
INSERT INTO public._tenter_tables VALUES ('theirs', '[{"name":"id","kind":"integer","items":null,"required":true,"values":[],"default":null},{"name":"name","kind":"string","items":null,"required":false,"values":[],"default":null},{"name":"added","kind":"string","items":null,"required":true,"values":[],"default":"E''new''"}]');
INSERT INTO public.ours VALUES ('00000000-0000-4000-8000-000000000001', NULL, 'it''s', '2026-12-21 17:33:08.57601+00', '{1}', 0.5);
INSERT INTO public.theirs VALUES (1, 'kept', 'new');
ALTER TABLE ONLY public._tenter_files
    ADD CONSTRAINT _tenter_files_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public._tenter_jobs
    ADD CONSTRAINT _tenter_jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public._tenter_tables
    ADD CONSTRAINT _tenter_tables_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public._tenter_workers
    ADD CONSTRAINT _tenter_workers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.ours
    ADD CONSTRAINT ours_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.theirs
    ADD CONSTRAINT theirs_pkey PRIMARY KEY (id);
CREATE INDEX _tenter_index_ours_cda1d70dc4 ON public.ours USING btree (up, id);
CREATE INDEX _tenter_jobs_due ON public._tenter_jobs USING btree (state, due);
ALTER TABLE ONLY public.ours
    ADD CONSTRAINT _tenter_ref_ours_e5ad8f881a FOREIGN KEY (up) REFERENCES public.ours(id);
