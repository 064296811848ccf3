create table if not exists notes (
  id bigint primary key generated always as identity,
  user_id uuid not null references auth.users on delete cascade,
  text text not null
);
create index if not exists notes_user on notes (user_id);

-- Through the database, so that a change reaches the sockets of every process.
create or replace function announce_note_change() returns trigger language plpgsql as $$
begin
  perform pg_notify('notes_changed', coalesce(new.user_id, old.user_id)::text);
  return null;
end
$$;

create or replace trigger notes_changed after insert or update or delete on notes
for each row execute function announce_note_change();

-- The client's own name for a note. A save that is sent again with it adds no second note.
alter table notes add column if not exists key text;
create unique index if not exists notes_key on notes (user_id, key);
