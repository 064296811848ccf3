// ASP.NET Core with Identity's own API. The argument is "tokens", "sample", or one of CookieSession's set-ups.
using System.Security.Claims;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Identity;

var setup = args[0];
var builder = WebApplication.CreateSlimBuilder();
var settings = builder.Configuration;
builder.WebHost.UseUrls($"http://127.0.0.1:{settings["SERVER_PORT"] ?? "0"}");
builder.Logging.SetMinimumLevel(LogLevel.Warning);

builder.Services.AddDataProtection().PersistKeysToFileSystem(new(settings["DATA_FOLDER"]!));
builder.Services.AddSingleton<IUserStore<IdentityUser>, UserStore>();
if (setup == "sample") builder.Services.AddSampleIdentity();
else builder.Services.AddIdentityApiEndpoints<IdentityUser>();
builder.Services.Configure<IdentityOptions>(options => options.SignIn.RequireConfirmedEmail = true);
builder.Services.AddSignalR();
builder.Services.AddAuthorization();
builder.Services.AddCors();
if (setup == "tokens") builder.Services.AddTokenSession();
else if (setup != "sample") builder.Services.AddCookieSession();

var app = builder.Build();
app.UseCors(cors => cors.WithOrigins(settings["APP_ORIGIN"]!).AllowAnyHeader().AllowCredentials());
app.UseAuthentication();
app.UseAuthorization();
app.MapIdentityApi<IdentityUser>();
if (setup == "tokens") app.MapTokenSession();
else if (setup == "sample") app.MapSampleLogout();
else app.MapCookieSession(setup);
NewsHub.Map(app);

app.MapMethods("/api/me", ["GET", "POST"], (ClaimsPrincipal user) => new { me = user.FindFirstValue(ClaimTypes.NameIdentifier) })
    .RequireAuthorization();
app.MapGet("/api/admin", () => new { me = "an admin" })
    .RequireAuthorization(policy => policy.RequireRole("admin"));
app.MapPost("/api/invalid", () => Results.ValidationProblem(new Dictionary<string, string[]> { ["title"] = ["No"] }))
    .RequireAuthorization();
app.MapPost("/api/forgot", () => new { me = "anyone" });

await app.StartAsync();
Console.WriteLine($"Listening on {app.Urls.Single()}");
await app.WaitForShutdownAsync();
