using Microsoft.AspNetCore.Identity;

/// <summary>
/// Alice, bob, and three users whose password is not enough, in memory. They are the same after a
/// restart, as in a database.
/// </summary>
class UserStore : IUserPasswordStore<IdentityUser>, IUserEmailStore<IdentityUser>, IUserSecurityStampStore<IdentityUser>,
    IUserLockoutStore<IdentityUser>, IUserTwoFactorStore<IdentityUser>, IUserAuthenticatorKeyStore<IdentityUser>,
    IUserPhoneNumberStore<IdentityUser>
{
    /// <summary>"12345678901234567890" in Base32.</summary>
    const string AuthenticatorKey = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";

    readonly IdentityUser[] users = [.. new[] { "alice", "bob", "locked", "unconfirmed", "two-factor" }.Select(Create)];

    static IdentityUser Create(string name)
    {
        var email = $"{name}@example.com";
        var user = new IdentityUser(email) { Id = name, Email = email, SecurityStamp = "first" };
        user.PasswordHash = new PasswordHasher<IdentityUser>().HashPassword(user, "right-horse");
        return user;
    }

    public Task<IdentityUser?> FindByIdAsync(string id, CancellationToken _) =>
        Task.FromResult(users.FirstOrDefault(user => user.Id == id));
    public Task<IdentityUser?> FindByEmailAsync(string email, CancellationToken _) =>
        Task.FromResult(users.FirstOrDefault(user => email.Equals(user.Email, StringComparison.OrdinalIgnoreCase)));
    public Task<IdentityUser?> FindByNameAsync(string name, CancellationToken token) => FindByEmailAsync(name, token);

    public Task<string> GetUserIdAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.Id);
    public Task<string?> GetUserNameAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.UserName);
    public Task<string?> GetEmailAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.Email);
    public Task<bool> GetEmailConfirmedAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.Id != "unconfirmed");
    public Task<string?> GetPasswordHashAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.PasswordHash);
    public Task<string?> GetSecurityStampAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.SecurityStamp);
    public Task<bool> GetLockoutEnabledAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.Id == "locked");
    public Task<DateTimeOffset?> GetLockoutEndDateAsync(IdentityUser user, CancellationToken _) => Task.FromResult<DateTimeOffset?>(DateTimeOffset.MaxValue);
    public Task<int> GetAccessFailedCountAsync(IdentityUser user, CancellationToken _) => Task.FromResult(0);
    public Task<int> IncrementAccessFailedCountAsync(IdentityUser user, CancellationToken _) => Task.FromResult(0);
    public Task<bool> GetTwoFactorEnabledAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.Id == "two-factor");
    public Task<string?> GetAuthenticatorKeyAsync(IdentityUser user, CancellationToken _) => Task.FromResult<string?>(AuthenticatorKey);
    public Task<string?> GetPhoneNumberAsync(IdentityUser user, CancellationToken _) => Task.FromResult<string?>(null);

    public Task SetSecurityStampAsync(IdentityUser user, string stamp, CancellationToken _) => Task.FromResult(user.SecurityStamp = stamp);
    public Task SetNormalizedUserNameAsync(IdentityUser user, string? name, CancellationToken _) => Task.CompletedTask;
    public Task SetNormalizedEmailAsync(IdentityUser user, string? email, CancellationToken _) => Task.CompletedTask;
    public Task<IdentityResult> UpdateAsync(IdentityUser user, CancellationToken _) => Task.FromResult(IdentityResult.Success);
    public void Dispose() { }

    // Signing in needs none of the rest.
    public Task<IdentityResult> CreateAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task<IdentityResult> DeleteAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task<string?> GetNormalizedUserNameAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task<string?> GetNormalizedEmailAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task<bool> HasPasswordAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task SetUserNameAsync(IdentityUser user, string? name, CancellationToken _) => throw new NotSupportedException();
    public Task SetEmailAsync(IdentityUser user, string? email, CancellationToken _) => throw new NotSupportedException();
    public Task SetEmailConfirmedAsync(IdentityUser user, bool confirmed, CancellationToken _) => throw new NotSupportedException();
    public Task ResetAccessFailedCountAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task SetLockoutEnabledAsync(IdentityUser user, bool enabled, CancellationToken _) => throw new NotSupportedException();
    public Task SetLockoutEndDateAsync(IdentityUser user, DateTimeOffset? end, CancellationToken _) => throw new NotSupportedException();
    public Task SetTwoFactorEnabledAsync(IdentityUser user, bool enabled, CancellationToken _) => throw new NotSupportedException();
    public Task SetAuthenticatorKeyAsync(IdentityUser user, string key, CancellationToken _) => throw new NotSupportedException();
    public Task<bool> GetPhoneNumberConfirmedAsync(IdentityUser user, CancellationToken _) => throw new NotSupportedException();
    public Task SetPhoneNumberAsync(IdentityUser user, string? number, CancellationToken _) => throw new NotSupportedException();
    public Task SetPhoneNumberConfirmedAsync(IdentityUser user, bool confirmed, CancellationToken _) => throw new NotSupportedException();
    public Task SetPasswordHashAsync(IdentityUser user, string? hash, CancellationToken _) => throw new NotSupportedException();
}
