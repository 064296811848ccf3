using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;

/// <summary>The usual starter: only the cookie scheme, no antiforgery, and a logout that wants JSON.</summary>
static class SampleSession
{
    public static void AddSampleIdentity(this IServiceCollection services)
    {
        services.AddAuthentication(IdentityConstants.ApplicationScheme).AddIdentityCookies();
        services.AddIdentityCore<IdentityUser>().AddApiEndpoints();
    }

    public static void MapSampleLogout(this WebApplication app) =>
        app.MapPost("/logout", (SignInManager<IdentityUser> signIn, [FromBody] object _) => signIn.SignOutAsync())
            .RequireAuthorization();
}
