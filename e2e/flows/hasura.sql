create extension pgcrypto;

create table account (email text primary key, hash text, roles text[], enabled boolean default true,
  temp_token uuid default gen_random_uuid());
insert into account values ('alice', crypt('right-horse', gen_salt('bf')), '{user,admin}');

create table tokens (jwt_token text, refresh_token text);

create function base64url(bytea) returns text language sql as $$
  select translate(encode($1, 'base64'), E'+/=\n', '-_')
$$;

-- The test moves this clock.
create function sign(who account, kind text, seconds int) returns text language sql as $$
  select body || '.' || base64url(hmac(body, current_setting('test.secret'), 'sha256'))
  from (select current_setting('test.now')::bigint as now) as clock,
  concat(base64url('{"alg":"HS256"}'), '.', base64url(convert_to(json_build_object(
    'sub', who.email, 'kind', kind, 'iat', now, 'exp', now + seconds,
    'https://hasura.io/jwt/claims', json_build_object('x-hasura-allowed-roles', who.roles)
  )::text, 'utf8'))) as body
$$;

create function hasura_auth(email text, cleartext_password text) returns setof tokens language sql as $$
  select sign(a, 'access', 300), sign(a, 'refresh', 604800) from account a
  where a.email = $1 and enabled and hash = crypt($2, hash)
$$;

create function hasura_refresh(session json) returns setof tokens language sql as $$
  select sign(a, 'access', 300), '' from account a
  where a.email = session ->> 'sub' and session ->> 'kind' = 'refresh' and enabled
$$;

-- The variant whose refresh token is a UUID.
create table temp_tokens (jwt_token text, temp_token uuid);

create function temp_token_auth(email text, cleartext_password text) returns setof temp_tokens language sql as $$
  select sign(a, 'access', 300), temp_token from account a
  where a.email = $1 and enabled and hash = crypt($2, hash)
$$;

create function refresh_jwt(temp_token uuid, email text) returns setof temp_tokens language sql as $$
  select sign(a, 'access', 300), a.temp_token from account a
  where a.temp_token = $1 and a.email = $2 and enabled
$$;
