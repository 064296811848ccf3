-- Sign-up, sign-in, refresh and sign-out. Each returns rows of a table, so Hasura can track it.
-- "No" is no rows, not an error: an error would roll back the note of a failure or a revocation.
-- Bad input and too many attempts are errors, whose codes end in the HTTP status that fits.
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

create table if not exists auth.sign_up_attempts (attempted_at timestamptz not null default now());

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

-- Rows that another transaction holds are left for next time, so that nobody waits for this.
create or replace function auth.delete_expired_sessions() returns void language sql as $$
  delete from auth.sessions
  where id in (select id from auth.sessions where expires_at < now() for update skip locked)
$$;

create or replace function auth.begin_session(user_id uuid, remember boolean)
returns setof auth_tokens language plpgsql as $$
declare
  session_id uuid;
begin
  -- Only this function adds sessions, so clearing up here keeps them from piling up.
  perform auth.delete_expired_sessions();
  insert into auth.sessions (user_id, remember, expires_at)
  values (begin_session.user_id, coalesce(begin_session.remember, false), now())
  returning id into session_id;
  return query select * from auth.issue(session_id, auth.base64url(gen_random_bytes(32)));
end
$$;

-- A pattern for one character that cannot be seen: white space, a control or a format character.
create or replace function auth.invisible_character() returns text language sql stable as $$
  select '[\u0001-\u0020\u007f' || case getdatabaseencoding()
    when 'UTF8' then
      '-\u00a0\u00ad\u1680\u180e\u2000-\u200f\u2028-\u202f\u205f-\u206f\u3000\ufeff]'
    else ']'
  end
$$;

-- The one spelling of an address, however it was typed or pasted.
create or replace function auth.canonical_address(email text) returns text
language plpgsql stable as $$
declare
  padding text := format('^%1$s+|%1$s+$', auth.invisible_character());
  address text := lower(regexp_replace(email, padding, '', 'g'));
begin
  -- An accented letter can be one character or two. PostgreSQL can join them only in UTF-8.
  if getdatabaseencoding() = 'UTF8' then return normalize(address, nfc); end if;
  return address;
end
$$;

create or replace function auth.is_address(address text) returns boolean
language sql stable as $$
  select address ~ format('^%1$s(\.%1$s)*@%2$s(\.%2$s)+$', word, label)
    and address !~ auth.invisible_character()
    and octet_length(address) <= 254
  from (values (
    '[^][()<>@,;:\\".]+',
    '(?!-)([a-z0-9-]|[^\u0001-\u007f])+(?<!-)'
  )) as patterns (word, label)
$$;

-- bcrypt reads 72 bytes, and would let anything follow them.
create or replace function auth.refuse_long_password(password text) returns void
language plpgsql as $$
begin
  if octet_length(password) > 72 then
    raise 'The password is too long: the limit is 72 bytes, and a character can take up to four.'
      using errcode = 'IN400';
  end if;
end
$$;

-- No rows means that the address is taken.
create or replace function sign_up(email text, password text, remember boolean default false)
returns setof auth_tokens language plpgsql security definer set search_path = public, pg_temp as $$
declare
  address text := auth.canonical_address(sign_up.email);
  user_id uuid;
begin
  if auth.is_address(address) is not true then
    raise 'The e-mail address must look like name@example.com, and be at most 254 bytes long.'
      using errcode = 'IN400';
  end if;
  if coalesce(char_length(password), 0) < 8 then
    raise 'The password is too short: it needs at least 8 characters.' using errcode = 'IN400';
  end if;
  perform auth.refuse_long_password(password);

  -- All addresses share one count, since whoever makes or probes accounts in bulk varies them.
  -- One attempt at a time, or parallel ones would all pass it.
  perform pg_advisory_xact_lock(hashtext('sign_up'), 0);
  delete from auth.sign_up_attempts a where a.attempted_at < now() - interval '1 minute';
  if (select count(*) from auth.sign_up_attempts) >= 30 then
    raise 'Too many sign-ups. Try again in a minute.' using errcode = 'RL429';
  end if;
  insert into auth.sign_up_attempts default values;

  insert into auth.users (email, password_hash)
  values (address, crypt(password, gen_salt('bf', 10)))
  on conflict do nothing
  returning id into user_id;
  if not found then return; end if;
  return query select * from auth.begin_session(user_id, remember);
end
$$;

create or replace function sign_in(email text, password text, remember boolean default false)
returns setof auth_tokens language plpgsql security definer set search_path = public, pg_temp as $$
declare
  address text := auth.canonical_address(sign_in.email);
  -- An account that was not made by sign_up may be stored in another spelling.
  as_typed text := lower(trim(sign_in.email));
  account auth.users;
begin
  perform auth.refuse_long_password(password);
  -- One attempt at a time for an address, or parallel guesses would all pass the count.
  perform pg_advisory_xact_lock(hashtext(address));
  delete from auth.failed_sign_ins f where f.failed_at < now() - interval '1 minute';
  if (select count(*) from auth.failed_sign_ins f where f.email = address) >= 5 then
    raise 'Too many failed sign-ins. Try again in a minute.' using errcode = 'RL429';
  end if;

  select * into account from auth.users u
  where u.email in (address, as_typed) and not u.disabled
  order by u.email = as_typed desc;
  -- An unknown address is hashed for too, so that the time taken does not give it away.
  if not coalesce(
    crypt(password, coalesce(account.password_hash, gen_salt('bf', 10))) = account.password_hash,
    false
  ) then
    insert into auth.failed_sign_ins (email) values (address);
    return;
  end if;

  return query select * from auth.begin_session(account.id, remember);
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
  -- The refresh that held the lock before this one may have deleted it.
  if not found then return; end if;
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
  -- A spent token is kept to notice its reuse, until it would have expired even if unspent.
  delete from auth.refresh_tokens t
  where t.session_id = session.id and t.spent_at < now() - greatest(
    case when session.remember then settings.remembered_lifetime else settings.refresh_lifetime end,
    settings.grace_period
  );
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
