-- The database of: psibound run --to 1000
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.claims (
    job_id bigint NOT NULL,
    "position" bigint NOT NULL,
    token bigint NOT NULL,
    worker_id bigint NOT NULL,
    twin boolean NOT NULL,
    elapsed_ms bigint NOT NULL,
    checksum bytea NOT NULL,
    outcome bytea NOT NULL
);
CREATE TABLE public.counts (
    job_id bigint NOT NULL,
    "position" bigint NOT NULL,
    height bigint NOT NULL,
    zeros bigint NOT NULL
);
CREATE TABLE public.jobs (
    id bigint NOT NULL,
    spec text NOT NULL,
    numerics_version bigint NOT NULL,
    state text DEFAULT 'queued'::text NOT NULL,
    active boolean GENERATED ALWAYS AS ((state = ANY (ARRAY['queued'::text, 'running'::text]))) STORED NOT NULL,
    error text,
    submitted_at bigint NOT NULL,
    ended_at bigint,
    lead double precision DEFAULT 0 NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    rows_total bigint NOT NULL,
    rows_done bigint DEFAULT 0 NOT NULL,
    tasks_total bigint NOT NULL,
    tasks_audited bigint DEFAULT 0 NOT NULL,
    tasks_reused bigint DEFAULT 0 NOT NULL,
    tasks_done bigint DEFAULT 0 NOT NULL,
    zeros_done bigint DEFAULT 0 NOT NULL,
    cost_total double precision DEFAULT 0 NOT NULL,
    cost_done double precision DEFAULT 0 NOT NULL,
    spent_cost double precision DEFAULT 0 NOT NULL,
    spent_seconds double precision DEFAULT 0 NOT NULL,
    spent_zeros bigint DEFAULT 0 NOT NULL,
    CONSTRAINT jobs_state_check CHECK ((state = ANY (ARRAY['queued'::text, 'running'::text, 'done'::text, 'failed'::text, 'cancelled'::text])))
);
ALTER TABLE public.jobs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.leases (
    worker_id bigint NOT NULL,
    job_id bigint NOT NULL,
    "position" bigint NOT NULL,
    token bigint NOT NULL,
    twin boolean NOT NULL,
    progress double precision DEFAULT 0 NOT NULL,
    duration bigint NOT NULL,
    leased_at bigint NOT NULL,
    renewed_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.outcomes (
    job_id bigint NOT NULL,
    "position" bigint NOT NULL,
    worker_id bigint,
    token bigint,
    auditor_id bigint,
    auditor_token bigint,
    protocol_version bigint NOT NULL,
    numerics_version bigint NOT NULL,
    elapsed_ms bigint,
    checksum bytea NOT NULL,
    outcome bytea NOT NULL
);
CREATE TABLE public.plans (
    job_id bigint NOT NULL,
    plan bytea NOT NULL
);
CREATE TABLE public.sources (
    job_id bigint NOT NULL,
    source_id bigint NOT NULL
);
CREATE TABLE public.tasks (
    job_id bigint NOT NULL,
    "position" bigint NOT NULL,
    state text DEFAULT 'pending'::text NOT NULL,
    cost double precision NOT NULL,
    memory bigint NOT NULL,
    zeros bigint NOT NULL,
    audited boolean NOT NULL,
    claims bigint DEFAULT 0 NOT NULL,
    failures bigint DEFAULT 0 NOT NULL,
    failed_by bigint,
    failed_at bigint,
    task bytea NOT NULL,
    CONSTRAINT tasks_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'running'::text, 'done'::text])))
);
CREATE TABLE public.workers (
    id bigint NOT NULL,
    key bigint NOT NULL,
    name text NOT NULL,
    protocol_version bigint NOT NULL,
    numerics_version bigint NOT NULL,
    threads bigint NOT NULL,
    memory bigint NOT NULL,
    only_job bigint,
    ends_at bigint,
    draining boolean DEFAULT false NOT NULL,
    quarantined boolean DEFAULT false NOT NULL,
    present boolean DEFAULT true NOT NULL,
    latest_job bigint,
    tasks_done bigint DEFAULT 0 NOT NULL,
    seen_at bigint NOT NULL
);
ALTER TABLE public.workers ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.workers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	jobs and leases	2026-12-21 06:23:48.797066+00	t	\\x088d4948ac2574785c4b3ef42c205ca3b1eaa2648d1668d82b97da45abfcbc4a556fe184659a58288ff8bd5a5b299d0d	110414425
\.
COPY public.claims (job_id, "position", token, worker_id, twin, elapsed_ms, checksum, outcome) FROM stdin;
\.
COPY public.counts (job_id, "position", height, zeros) FROM stdin;
\.
COPY public.jobs (id, spec, numerics_version, state, error, submitted_at, ended_at, lead, revision, rows_total, rows_done, tasks_total, tasks_audited, tasks_reused, tasks_done, zeros_done, cost_total, cost_done, spent_cost, spent_seconds, spent_zeros) FROM stdin;
1	{"from":"2","to":"1000","ratio":"2","sieve_below":"10000000000","tolerance":0.05,"height":null,"memory":null,"smoothing":"extremal","engine":"fixed","rows":null,"prove":null,"c":null,"eps":null,"alpha":null,"cut":null,"audit":0.0}	1	done	\N	1797834228944	1797834229229	0.0400007	0	2	2	2	0	0	2	0	0.05300077	0.05300077	0.05300077	0.392	0
\.
COPY public.leases (worker_id, job_id, "position", token, twin, progress, duration, leased_at, renewed_at, expires_at) FROM stdin;
\.
COPY public.outcomes (job_id, "position", worker_id, token, auditor_id, auditor_token, protocol_version, numerics_version, elapsed_ms, checksum, outcome) FROM stdin;
1	0	1	3878488782117269847	\N	\N	1	1	17	\\xc13cdbfe0626d09a4fa36328d31b124f2a4c318b89066d407a2241492fd15127	\\x7b227369657665223a7b22707369223a7b226c6f776572223a2d302e323435323038353932353030343333312c226d696e5f61745f6d6f7374223a2d302e32343532303835393233373534363833382c226d61785f61745f6c65617374223a312e343134323133353632333130363132352c227570706572223a312e343134323133353632343335353737347d2c227468657461223a7b226c6f776572223a302e363234373334363331303331363539362c227570706572223a312e383331363931343036313237343835367d2c2270695f73746172223a7b226c6f776572223a2d302e31303939313132333835323038383439372c227570706572223a302e3932343534323539373632303631317d2c227069223a7b226c6f776572223a302e30323231333630383134353336343336322c227570706572223a322e3534313935313638333635313634347d2c2261745f656e64223a7b22707369223a7b226c6f776572223a302e353935343638383737303033363232372c227570706572223a302e353935343638383737313238353837347d2c227468657461223a7b226c6f776572223a312e363237313630393630303332343135332c227570706572223a312e363237313630393630313537333830327d2c2270695f73746172223a7b226c6f776572223a302e373333353135333036363433323331382c227570706572223a302e373333353135333036393835343435347d2c227069223a7b226c6f776572223a322e3336303637353433393032343936312c227570706572223a322e3336303637353433393336373137357d2c2270695f736861706564223a7b226c6f776572223a312e323338363634313035353032373730352c227570706572223a312e323338363634313035383434393834337d7d2c2273746174656d656e7473223a5b7b226861735f6661696c6564223a747275652c22686f6c64735f66726f6d223a31312c226d656173757265223a302e383531373833363632303831363935387d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a322c226d656173757265223a312e383331363931343036313237343835367d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a322c226d656173757265223a2d302e363234373334363331303331363539367d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a322c226d656173757265223a302e3932343534323539373632303631317d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a322c226d656173757265223a312e333237333739333232333632313530347d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a322c226d656173757265223a2d302e30323231333630383134353336343336327d5d7d7d
1	1	1	9003058333502137398	\N	\N	1	1	179	\\xeebac189158643ee12605bd92f84fe5573971994053d65d504b50073e3564e85	\\x7b227369657665223a7b22707369223a7b226c6f776572223a2d302e3530363535363335393737323036322c226d696e5f61745f6d6f7374223a2d302e353036353536333539363135393030312c226d61785f61745f6c65617374223a302e373730323439393737333238343438382c227570706572223a302e373730323439393737343834363130387d2c227468657461223a7b226c6f776572223a302e353537383635383731363535363435382c227570706572223a312e393437363531323536323532363235317d2c2270695f73746172223a7b226c6f776572223a2d302e333737353531373639313134363033342c227570706572223a302e383937353734333830393932373630357d2c227069223a7b226c6f776572223a312e323934373930303133333637303038372c227570706572223a322e3731313437373838343932373738317d2c2261745f656e64223a7b22707369223a7b226c6f776572223a302e31303439353837373034353338373938332c227570706572223a302e31303439353837373036313030343136317d2c227468657461223a7b226c6f776572223a312e333833363436323036323938373437332c227570706572223a312e333833363436323036343534393039357d2c2270695f73746172223a7b226c6f776572223a302e313939363631333934303332313231322c227570706572223a302e31393936363133393533353939393431367d2c227069223a7b226c6f776572223a322e3039393135363737333036343839372c227570706572223a322e303939313536373734333932373730367d2c2270695f736861706564223a7b226c6f776572223a312e343030323739363930323535393731352c227570706572223a312e3430303237393639313538333834357d7d2c2273746174656d656e7473223a5b7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a3130302c226d656173757265223a302e373730323439393737343834363130387d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a3130302c226d656173757265223a312e393437363531323536323532363235317d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a3130302c226d656173757265223a2d302e353537383635383731363535363435387d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a3130302c226d656173757265223a302e383937353734333830393932373630357d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a3130302c226d656173757265223a312e363930363134383539363530353330367d2c7b226861735f6661696c6564223a66616c73652c22686f6c64735f66726f6d223a3130302c226d656173757265223a2d312e323934373930303133333637303038377d5d7d7d
\.
COPY public.plans (job_id, plan) FROM stdin;
1	\\x7b226a6f62223a7b2266726f6d223a2232222c22746f223a2231303030222c22726174696f223a2232222c2273696576655f62656c6f77223a223130303030303030303030222c22746f6c6572616e6365223a302e30352c22686569676874223a6e756c6c2c226d656d6f7279223a6e756c6c2c22736d6f6f7468696e67223a2265787472656d616c222c22656e67696e65223a226669786564222c22726f7773223a6e756c6c2c2270726f7665223a6e756c6c2c2263223a6e756c6c2c22657073223a6e756c6c2c22616c706861223a6e756c6c2c22637574223a6e756c6c2c226175646974223a302e307d2c22726f7773223a5b7b2266726f6d223a2232222c22746f223a22313030222c22686569676874223a6e756c6c2c226c696d69746564223a66616c73657d2c7b2266726f6d223a22313030222c22746f223a2231303030222c22686569676874223a6e756c6c2c226c696d69746564223a66616c73657d5d2c227461736b73223a5b7b227369657665223a7b2266726f6d223a322c22746f223a3130307d7d2c7b227369657665223a7b2266726f6d223a3130302c22746f223a313030307d7d5d7d
\.
COPY public.sources (job_id, source_id) FROM stdin;
\.
COPY public.tasks (job_id, "position", state, cost, memory, zeros, audited, claims, failures, failed_by, failed_at, task) FROM stdin;
1	0	done	0.01300007	25165824	0	f	0	0	\N	\N	\\x7b227369657665223a7b2266726f6d223a322c22746f223a3130307d7d
1	1	done	0.0400007	25165824	0	f	0	0	\N	\N	\\x7b227369657665223a7b2266726f6d223a3130302c22746f223a313030307d7d
\.
COPY public.workers (id, key, name, protocol_version, numerics_version, threads, memory, only_job, ends_at, draining, quarantined, present, latest_job, tasks_done, seen_at) FROM stdin;
1	1684642854469620593	host:1	1	1	2	25276178432	1	\N	f	f	f	\N	2	1797834229220
\.
SELECT pg_catalog.setval('public.jobs_id_seq', 1, true);
SELECT pg_catalog.setval('public.workers_id_seq', 1, true);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (job_id, "position", token);
ALTER TABLE ONLY public.counts
    ADD CONSTRAINT counts_pkey PRIMARY KEY (job_id, "position", height);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_job_id_position_key UNIQUE (job_id, "position");
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (worker_id);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_pkey PRIMARY KEY (job_id, "position");
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (job_id);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_pkey PRIMARY KEY (source_id, job_id);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (job_id, "position");
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT workers_key_key UNIQUE (key);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);
CREATE INDEX active_jobs ON public.jobs USING btree (id) WHERE active;
CREATE INDEX counts_by_height ON public.counts USING btree (job_id, height);
CREATE INDEX pending_memory ON public.tasks USING btree (job_id, memory) WHERE (state = 'pending'::text);
CREATE INDEX pending_tasks ON public.tasks USING btree (job_id, "position") WHERE (state = 'pending'::text);
CREATE INDEX present_workers ON public.workers USING btree (id) WHERE present;
ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_job_id_position_fkey FOREIGN KEY (job_id, "position") REFERENCES public.tasks(job_id, "position");
ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_worker_id_fkey FOREIGN KEY (worker_id) REFERENCES public.workers(id);
ALTER TABLE ONLY public.counts
    ADD CONSTRAINT counts_job_id_position_fkey FOREIGN KEY (job_id, "position") REFERENCES public.outcomes(job_id, "position") ON DELETE CASCADE;
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_job_id_position_fkey FOREIGN KEY (job_id, "position") REFERENCES public.tasks(job_id, "position");
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_worker_id_fkey FOREIGN KEY (worker_id) REFERENCES public.workers(id);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_auditor_id_fkey FOREIGN KEY (auditor_id) REFERENCES public.workers(id);
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_job_id_position_fkey FOREIGN KEY (job_id, "position") REFERENCES public.tasks(job_id, "position");
ALTER TABLE ONLY public.outcomes
    ADD CONSTRAINT outcomes_worker_id_fkey FOREIGN KEY (worker_id) REFERENCES public.workers(id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_source_id_fkey FOREIGN KEY (source_id) REFERENCES public.jobs(id);
ALTER TABLE ONLY public.tasks
    ADD CONSTRAINT tasks_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id);
