import { gql } from 'apollo-angular';

export interface Note {
  readonly id: string;
  readonly text: string;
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
    }
  }
`;
export const LIVE_NOTES = gql<NoteList, None>`
  subscription LiveNotes {
    notes {
      id
      text
    }
  }
`;
export const ADD_NOTE = gql<{ addNote: Note }, { text: string; key: string }>`
  mutation AddNote($text: String!, $key: ID!) {
    addNote(text: $text, key: $key) {
      id
      text
    }
  }
`;
export const DELETE_NOTE = gql<unknown, { id: string }>`
  mutation DeleteNote($id: ID!) {
    deleteNote(id: $id)
  }
`;
