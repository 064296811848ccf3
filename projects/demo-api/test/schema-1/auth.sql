-- Sign-in, refresh and sign-out. Each returns rows of a table, so Hasura can track it as it is.
-- "No" is no rows, not an error: an error would roll back the note of a failure or a revocation.
-- The file can be run again on a database that has it already.

create extension if not exists pgcrypto;
create schema if not exists auth;

create table if not exists auth.settings (
  only_row boolean primary key default true check (only_row),
  schema_version integer not null default 1,
  jwt_secret text not null default encode(gen_random_bytes(32), 'hex'),
  access_lifetime interval not null default '5 minutes',
  refresh_lifetime interval not null default '60 minutes',
  remembered_lifetime interval not null default '30 days',
  grace_period interval not null default '10 seconds'
);
insert into auth.settings default values on conflict do nothing;

create table if not exists auth.users (
  id uuid primary key default gen_random_uuid(),
  email text not null unique check (email = lower(email)),
  password_hash text not null,
  roles text[] not null default '{user}',
  disabled boolean not null default false
);

-- One sign-in, with the family of refresh tokens that follows from it. Deleting it revokes them.
create table if not exists auth.sessions (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null references auth.users on delete cascade,
  remember boolean not null,
  expires_at timestamptz not null,
  -- An access token is good only while it carries this number.
  generation integer not null default 0
);

create table if not exists auth.refresh_tokens (
  hash bytea primary key,
  session_id uuid not null references auth.sessions on delete cascade,
  spent_at timestamptz
);
create index if not exists refresh_tokens_session on auth.refresh_tokens (session_id);

create table if not exists auth.failed_sign_ins (
  email text not null,
  failed_at timestamptz not null default now()
);
create index if not exists failed_sign_ins_email on auth.failed_sign_ins (email);

-- Always empty: these give the functions' results their shape.
create table if not exists auth_tokens (
  access_token text,
  refresh_token text,
  refresh_expires_in integer,
  remember boolean
);
create table if not exists auth_sign_outs (session_id uuid);

create or replace function auth.base64url(data bytea) returns text
language sql immutable as $$
  select translate(encode(data, 'base64'), E'+/=\n', '-_')
$$;

create or replace function auth.sign_jwt(claims jsonb) returns text
language sql stable as $$
  select signed || '.' || auth.base64url(hmac(signed, jwt_secret, 'sha256'))
  from auth.settings, concat(
    auth.base64url('{"alg":"HS256","typ":"JWT"}'), '.',
    auth.base64url(convert_to(claims::text, 'utf8'))
  ) as signed
$$;

-- Slides the session's end, and writes the user as they are now into a new access token.
create or replace function auth.issue(session_id uuid, refresh_token text)
returns setof auth_tokens language sql as $$
  insert into auth.refresh_tokens (hash, session_id)
  values (digest(issue.refresh_token, 'sha256'), issue.session_id)
  on conflict do nothing;

  update auth.sessions s
  set expires_at = now() + case when s.remember then remembered_lifetime else refresh_lifetime end
  from auth.settings, auth.users u
  where s.id = issue.session_id and u.id = s.user_id
  returning
    auth.sign_jwt(jsonb_build_object(
      'sub', u.id,
      'email', u.email,
      'sid', s.id,
      'gen', s.generation,
      'jti', gen_random_uuid(),
      'iat', floor(extract(epoch from now())),
      'exp', floor(extract(epoch from now() + access_lifetime)),
      'https://hasura.io/jwt/claims', jsonb_build_object(
        'x-hasura-user-id', u.id,
        'x-hasura-allowed-roles', u.roles,
        'x-hasura-default-role', u.roles[1]
      )
    )),
    issue.refresh_token,
    extract(epoch from s.expires_at - now())::integer,
    s.remember;
$$;

create or replace function sign_in(email text, password text, remember boolean default false)
returns setof auth_tokens language plpgsql security definer set search_path = public, pg_temp as $$
declare
  address text := lower(trim(sign_in.email));
  account auth.users;
  session_id uuid;
begin
  -- One attempt at a time for an address, or parallel guesses would all pass the count.
  perform pg_advisory_xact_lock(hashtext(address));
  delete from auth.failed_sign_ins f where f.failed_at < now() - interval '1 minute';
  if (select count(*) from auth.failed_sign_ins f where f.email = address) >= 5 then
    raise 'Too many failed sign-ins. Try again in a minute.' using errcode = 'RL429';
  end if;

  select * into account from auth.users u where u.email = address and not u.disabled;
  -- An unknown address is hashed for too, so that the time taken does not give it away.
  -- bcrypt reads 72 bytes, and would let anything follow them.
  if not coalesce(
    crypt(password, coalesce(account.password_hash, gen_salt('bf', 10))) = account.password_hash
      and octet_length(password) <= 72,
    false
  ) then
    insert into auth.failed_sign_ins (email) values (address);
    return;
  end if;

  delete from auth.sessions s where s.user_id = account.id and s.expires_at < now();
  insert into auth.sessions (user_id, remember, expires_at)
  values (account.id, coalesce(sign_in.remember, false), now())
  returning id into session_id;
  return query select * from auth.issue(session_id, auth.base64url(gen_random_bytes(32)));
end
$$;

create or replace function refresh_session(refresh_token text)
returns setof auth_tokens language plpgsql security definer set search_path = public, pg_temp as $$
declare
  settings auth.settings := (select s from auth.settings s);
  given bytea := digest(refresh_token, 'sha256');
  -- Derived, so that a repeat in the grace period gets the same one and the family never forks.
  successor text := auth.base64url(hmac('refresh:' || refresh_token, settings.jwt_secret, 'sha256'));
  session auth.sessions;
  spent timestamptz;
begin
  -- The lock makes the rotation atomic, also across processes.
  select s.* into session from auth.sessions s
  where s.id = (select t.session_id from auth.refresh_tokens t where t.hash = given)
  for update;
  if not found then return; end if;

  select t.spent_at into spent from auth.refresh_tokens t where t.hash = given;
  if session.expires_at < now()
    or (select u.disabled from auth.users u where u.id = session.user_id)
    or spent + settings.grace_period <= clock_timestamp()
    or exists (
      select from auth.refresh_tokens t
      where t.hash = digest(successor, 'sha256') and t.spent_at is not null
    )
  then
    delete from auth.sessions s where s.id = session.id;
    return;
  end if;

  update auth.refresh_tokens t set spent_at = coalesce(spent, now()) where t.hash = given;
  return query select * from auth.issue(session.id, successor);
end
$$;

create or replace function sign_out(refresh_token text)
returns setof auth_sign_outs language sql security definer set search_path = public, pg_temp as $$
  delete from auth.sessions s
  using auth.refresh_tokens t
  where t.hash = digest(sign_out.refresh_token, 'sha256') and s.id = t.session_id
  returning s.id
$$;
