using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Identity.Data;

/// <summary>What the manual adds to MapIdentityApi for cookies: antiforgery and a logout.</summary>
static class CookieSession
{
    public static void AddCookieSession(this IServiceCollection services) =>
        services.AddAntiforgery(options => options.HeaderName = "X-XSRF-TOKEN");

    /// <param name="setup">How the antiforgery token is handed out: "json", "cookie" or "text".</param>
    public static void MapCookieSession(this WebApplication app, string setup)
    {
        app.Use(async (context, next) =>
        {
            var antiforgery = context.RequestServices.GetRequiredService<IAntiforgery>();
            var isHub = context.Request.Path.StartsWithSegments("/hub");
            if (isHub || await antiforgery.IsRequestValidAsync(context)) await next(context);
            else context.Response.StatusCode = 400;
        });
        app.MapPost("/logout", (SignInManager<IdentityUser> signIn) => signIn.SignOutAsync())
            .RequireAuthorization();
        app.MapGet("/antiforgery/token", (IAntiforgery antiforgery, HttpContext context) =>
        {
            var token = antiforgery.GetAndStoreTokens(context).RequestToken!;
            if (setup == "json") return Results.Ok(new { token });
            if (setup == "text") return Results.Text(token);
            context.Response.Cookies.Append("XSRF-TOKEN", token);
            return Results.NoContent();
        });
        if (setup == "text") app.MapPost("/login", LogInAndRedirect).WithOrder(-1);
    }

    /// <summary>As a login page does it. This server has no page at "/", so that ends in a 404.</summary>
    static async Task<IResult> LogInAndRedirect(LoginRequest login, SignInManager<IdentityUser> signIn)
    {
        var result = await signIn.PasswordSignInAsync(login.Email, login.Password, false, false);
        return result.Succeeded ? Results.Redirect("/") : Results.Unauthorized();
    }
}
