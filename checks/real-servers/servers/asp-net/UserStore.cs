using Microsoft.AspNetCore.Identity;

/// <summary>Alice and bob, in memory. They are the same after a restart, as in a database.</summary>
class UserStore : IUserPasswordStore<IdentityUser>, IUserEmailStore<IdentityUser>, IUserSecurityStampStore<IdentityUser>
{
    readonly IdentityUser[] users = [Create("alice"), Create("bob")];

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
    public Task<bool> GetEmailConfirmedAsync(IdentityUser user, CancellationToken _) => Task.FromResult(true);
    public Task<string?> GetPasswordHashAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.PasswordHash);
    public Task<string?> GetSecurityStampAsync(IdentityUser user, CancellationToken _) => Task.FromResult(user.SecurityStamp);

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
    public Task SetPasswordHashAsync(IdentityUser user, string? hash, CancellationToken _) => throw new NotSupportedException();
}
