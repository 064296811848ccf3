import { gql } from 'apollo-angular';

export interface NoteList {
  readonly notes: readonly { readonly id: string; readonly text: string }[];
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
export const ADD_NOTE = gql<unknown, { text: string }>`
  mutation AddNote($text: String!) {
    addNote(text: $text) {
      id
    }
  }
`;
export const DELETE_NOTE = gql<unknown, { id: string }>`
  mutation DeleteNote($id: ID!) {
    deleteNote(id: $id)
  }
`;
