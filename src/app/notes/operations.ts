import { gql, type Apollo } from 'apollo-angular';

export interface Note {
  readonly id: string;
  readonly text: string;
  readonly key: string | null;
}

export interface NoteList {
  readonly notes: readonly Note[];
}

type None = Record<string, never>;

export const NOTES = gql<NoteList, None>`
  query Notes {
    notes {
      id
      text
      key
    }
  }
`;
export const LIVE_NOTES = gql<NoteList, None>`
  subscription LiveNotes {
    notes {
      id
      text
      key
    }
  }
`;
export const ADD_NOTE = gql<{ addNote: Note }, { text: string; key: string }>`
  mutation AddNote($text: String!, $key: ID!) {
    addNote(text: $text, key: $key) {
      id
      text
      key
    }
  }
`;
export const DELETE_NOTE = gql<unknown, { id: string }>`
  mutation DeleteNote($id: ID!) {
    deleteNote(id: $id)
  }
`;

/** Changes the cached list at once. The subscription brings the same change, but may be reconnecting. */
export function changeNotes(apollo: Apollo, change: (notes: readonly Note[]) => Note[]): void {
  apollo.client.cache.updateQuery(
    { query: NOTES },
    (list) => list && { notes: change(list.notes) },
  );
}
