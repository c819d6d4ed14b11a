using System.Security.Cryptography;
using System.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Ftp.Server;

/// <summary>USER, PASS and REIN (RFC 959 section 4.1.1).</summary>
internal static class LoginCommands
{
    public static Reply User(FtpSession session, string _)
    {
        // The answer is the same for every name, so it does not reveal which exist (RFC 2577 section 7).
        (session.State.User, session.State.Directory) = (null, session.Options.Home);
        return new Reply(331, "Send your password.");
    }

    public static async Task<Reply> PassAsync(FtpSession session, string password)
    {
        if (session.State.Pending("USER") is not { } name)
            return new Reply(503, "Send USER first.");
        if (session.Options.Account is not { } account || (IsSame(name, account.UserName) & IsSame(password, account.Password)))
        {
            session.State.User = name;
            return new Reply(230, "Logged in.");
        }

        await session.Host.Clock.DelayAsync(session.Options.FailedLoginDelay, session.Cancellation);
        return ++session.FailedLogins < FtpServerOptions.MaxFailedLogins
            ? new Reply(530, "Login incorrect.")
            : session.Farewell(421, "Too many failed logins.");
    }

    public static Reply Reinitialize(FtpSession session, string _)
    {
        session.Reset();
        // RFC 4217 section 13: the reply still goes through TLS, and TLS then ends.
        return new Reply(220, "Ready for a new user.") { Then = session.Options.ImplicitTls ? null : session.Control.StopTlsAsync };
    }

    // Hashing first makes the time independent of the lengths too.
    private static bool IsSame(string given, string expected) =>
        CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(given)),
            SHA256.HashData(Encoding.UTF8.GetBytes(expected))
        );
}
