"""FastAPI with OAuth 2 scopes. Its statuses and messages are those of FastAPI's tutorial."""

import os
import secrets
import socket
from datetime import datetime, timedelta, timezone

import jwt
import uvicorn
from fastapi import Body, Depends, FastAPI, HTTPException, Security
from fastapi.middleware.cors import CORSMiddleware
from fastapi.security import OAuth2PasswordBearer, OAuth2PasswordRequestForm, SecurityScopes

SECRET = secrets.token_hex()
settings = {"lifetimeS": 1800}
users = {"alice": {"username": "alice", "disabled": False}}

app = FastAPI()
app.add_middleware(
    CORSMiddleware,
    allow_origins=[os.environ["APP_ORIGIN"]],
    allow_methods=["*"],
    allow_headers=["*"],
)
bearer = OAuth2PasswordBearer(tokenUrl="token")


def unauthorized(detail):
    return HTTPException(401, detail, headers={"WWW-Authenticate": "Bearer"})


def current_user(needed: SecurityScopes, token: str = Depends(bearer)):
    try:
        claims = jwt.decode(token, SECRET, algorithms=["HS256"])
    except jwt.InvalidTokenError:
        raise unauthorized("Could not validate credentials")
    if not set(needed.scopes) <= set(claims["scope"].split()):
        raise unauthorized("Not enough permissions")
    return users[claims["sub"]]


def active_user(user: dict = Security(current_user, scopes=["me"])):
    if user["disabled"]:
        raise HTTPException(400, "Inactive user")
    return user


@app.post("/token")
def login(form: OAuth2PasswordRequestForm = Depends()):
    if (form.username, form.password) != ("alice", "right-horse"):
        raise HTTPException(400, "Incorrect username or password")
    expiry = datetime.now(timezone.utc) + timedelta(seconds=settings["lifetimeS"])
    claims = {"sub": form.username, "scope": " ".join(form.scopes), "exp": expiry}
    return {"access_token": jwt.encode(claims, SECRET, "HS256"), "token_type": "bearer"}


@app.get("/users/me/")
def read_user(user: dict = Depends(active_user)):
    return user


@app.api_route("/api/me", methods=["GET", "POST"])
def me(user: dict = Depends(active_user)):
    return {"me": user["username"]}


@app.get("/api/admin")
def admin(user: dict = Security(active_user, scopes=["admin"])):
    return {"me": user["username"]}


@app.post("/control")
def control(changes: dict = Body()):
    settings.update(changes)
    users["alice"]["disabled"] = settings.get("isRevoked", False)
    return {}


listener = socket.create_server(("127.0.0.1", 0))
print(f"Listening on {listener.getsockname()[1]}", flush=True)
uvicorn.Server(uvicorn.Config(app, log_level="warning")).run(sockets=[listener])
