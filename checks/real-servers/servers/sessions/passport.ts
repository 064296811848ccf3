import express from 'express';
import session from 'express-session';
import passport from 'passport';
import { Strategy } from 'passport-local';
import { listen } from '../listen.ts';

// Passport's local strategy on express-session. The argument says how it answers: with redirects to
// `pages`, with redirects to `json`, with a redirect to the `user` or a 401, or with `statuses`.
const answers = process.argv[2];

const users = ['alice', 'bob'].map((username, id) => ({ id, username, name: username }));

passport.use(
  new Strategy((username, password, done) => {
    const user = users.find((each) => each.username === username.split('@')[0]);
    done(null, password === 'right-horse' && user);
  }),
);
passport.serializeUser((user: any, done) => done(null, String(user.id)));
passport.deserializeUser((id: string, done) => done(null, users[Number(id)]));

function signedIn(request, response, next) {
  if (request.user) next();
  else if (answers === 'pages') response.redirect('/login');
  else response.sendStatus(401);
}
const page = (_request, response) => response.send('<!doctype html><title>A page</title>');

const app = express();
app.use(express.json());
app.use(session({ secret: crypto.randomUUID(), resave: false, saveUninitialized: false }));
app.use(passport.session());
app.get(['/', '/login'], page);
app.get('/welcome', (_request, response) => response.json({ message: 'Welcome' }));
app.get('/sorry', (_request, response) => response.json({ message: 'Try again' }));
const redirects = {
  pages: { successRedirect: '/', failureRedirect: '/login' },
  json: { successRedirect: '/welcome', failureRedirect: '/sorry' },
  user: { successRedirect: '/api/user' },
}[answers];
app.post('/login', passport.authenticate('local', redirects ?? {}), (request: any, response) =>
  response.json(request.user),
);
app.post('/logout', (request: any, response) =>
  request.logout(() => (redirects ? response.redirect('/') : response.sendStatus(200))),
);
app.get('/api/user', signedIn, (request: any, response) => response.json(request.user));
app.all('/api/me', signedIn, (request: any, response) => response.json({ me: request.user.name }));
app.get('/api/admin', signedIn, (_request, response) => response.status(403).json({ error: 'No' }));
app.post('/api/invalid', signedIn, (_request, response) =>
  response.status(422).json({ errors: ['No'] }),
);
app.post('/api/forgot', (_request, response) => response.json({ me: 'anyone' }));
listen(app);
