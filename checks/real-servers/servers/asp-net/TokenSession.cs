using Microsoft.AspNetCore.Authentication.BearerToken;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.Options;

/// <summary>Identity's bearer tokens, also for the SignalR hub, and the checks' controls.</summary>
static class TokenSession
{
    record Changes(int? LifetimeS, bool? IsRevoked);

    public static void AddTokenSession(this IServiceCollection services)
    {
        services.Configure<BearerTokenOptions>(IdentityConstants.BearerScheme, options =>
            options.Events.OnMessageReceived = context =>
            {
                if (context.Request.Path.StartsWithSegments("/hub"))
                    context.Token = context.Request.Query["access_token"];
                return Task.CompletedTask;
            });
    }

    public static void MapTokenSession(this WebApplication app) => app.MapPost("/control", Control);

    static async Task<object> Control(
        Changes changes, IOptionsMonitor<BearerTokenOptions> options, UserManager<IdentityUser> users)
    {
        if (changes.LifetimeS is int seconds)
            options.Get(IdentityConstants.BearerScheme).BearerTokenExpiration = TimeSpan.FromSeconds(seconds);
        if (changes.IsRevoked == true)
            await users.UpdateSecurityStampAsync((await users.FindByIdAsync("alice"))!);
        return new { };
    }
}
