"""Flask-JWT-Extended with a blocklist. The argument says which tokens go in cookies."""

import os
import secrets
import sys
from datetime import timedelta

from flask import Flask, jsonify, request
from flask_cors import CORS
from flask_jwt_extended import (
    JWTManager,
    create_access_token,
    create_refresh_token,
    current_user,
    get_jti,
    get_jwt,
    get_jwt_identity,
    jwt_required,
    set_access_cookies,
    set_refresh_cookies,
    unset_jwt_cookies,
)
from werkzeug.serving import make_server

MODE = sys.argv[1]
LOCATIONS = {
    "headers": ["headers"],
    "refresh-cookie": ["headers", "cookies"],
    "cookies": ["cookies"],
}

app = Flask(__name__)
app.config["JWT_SECRET_KEY"] = secrets.token_hex()
app.config["JWT_TOKEN_LOCATION"] = LOCATIONS[MODE]
CORS(app, origins=[os.environ["APP_ORIGIN"]], supports_credentials=True)
jwt = JWTManager(app)

users = {"1": {"id": 1, "name": "alice", "roles": ["editor"]}}
issued = {"access": set(), "refresh": set()}
blocklist = set()


@jwt.user_lookup_loader
def look_up_user(_header, payload):
    return users.get(payload["sub"])


@jwt.token_in_blocklist_loader
def is_revoked(_header, payload):
    return payload["jti"] in blocklist


def reply_with(access_token, refresh_token=None):
    issued["access"].add(get_jti(access_token))
    body = {"msg": "ok"} if MODE == "cookies" else {"access_token": access_token}
    if refresh_token and MODE == "headers":
        body["refresh_token"] = refresh_token
    response = jsonify(body)
    if MODE == "cookies":
        set_access_cookies(response, access_token)
    if refresh_token and MODE != "headers":
        set_refresh_cookies(response, refresh_token)
    return response


@app.post("/login")
def login():
    if (request.json.get("username"), request.json.get("password")) != ("alice", "right-horse"):
        return jsonify(msg="Bad username or password"), 401
    refresh_token = create_refresh_token(identity="1")
    issued["refresh"].add(get_jti(refresh_token))
    return reply_with(create_access_token(identity="1"), refresh_token)


@app.post("/refresh")
@jwt_required(refresh=True)
def refresh():
    return reply_with(create_access_token(identity=get_jwt_identity()))


@app.route("/logout", methods=["DELETE" if MODE == "headers" else "POST"])
@jwt_required(refresh=True)
def logout():
    blocklist.add(get_jwt()["jti"])
    response = jsonify(msg="Signed out")
    if MODE != "headers":
        unset_jwt_cookies(response)
    return response


@app.get("/who_am_i")
@jwt_required()
def who_am_i():
    return jsonify(dict(current_user))


@app.route("/api/me", methods=["GET", "POST"])
@jwt_required()
def me():
    return jsonify(me=current_user["name"])


@app.get("/api/admin")
@jwt_required()
def admin():
    if "admin" not in current_user["roles"]:
        return jsonify(msg="For admins only"), 403
    return jsonify(me=current_user["name"])


@app.post("/control")
def control():
    if "lifetimeS" in request.json:
        app.config["JWT_ACCESS_TOKEN_EXPIRES"] = timedelta(seconds=request.json["lifetimeS"])
    if request.json.get("isRevoked"):
        blocklist.update(*issued.values())
    return jsonify(sessions=len(issued["refresh"] - blocklist))


server = make_server("127.0.0.1", 0, app, threaded=True)
print(f"Listening on {server.server_port}", flush=True)
server.serve_forever()
