using System.Net;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>No session could be opened, however long we waited.</summary>
internal sealed class ServerGoneException(string reason, bool isDead) : Exception(reason)
{
    /// <summary>It no longer answers, as opposed to turning us away.</summary>
    public bool IsDead => isDead;

    /// <summary>Its host says that nothing listens on the port.</summary>
    public bool IsPortClosed { get; init; }
}

/// <summary>Opens sessions, backing off while a small or busy server has no room.</summary>
internal sealed class SessionOpener(ProbeContext context)
{
    /// <summary>In all, longer than the 4 s for which ELKS holds a closed connection.</summary>
    public static readonly int[] BackOffMilliseconds = [20, 50, 100, 200, 400, 800, 1600, 3200];

    // One silence may be a lapse. After two the server has frozen.
    private const int MaxTimeouts = 2;

    public async Task<FtpProbe> OpenAsync(Opening opening)
    {
        var clock = context.Site.Clock;
        var pacer = context.Knowledge.Pacer;
        if (pacer.Rest > TimeSpan.Zero && !opening.IsFirst)
            await clock.DelayAsync(pacer.Rest, context.Cancellation);
        var timeouts = 0;
        for (var attempt = 0; ; attempt++)
        {
            try
            {
                var start = clock.GetTimestamp();
                var probe = await TryOpenAsync(opening);
                if (!opening.LogIn)
                    return probe;
                pacer.NoteLogin(clock.GetElapsedTime(start));
                context.Knowledge.HasLetUsIn = true;
                return probe;
            }
            catch (Setback setback)
            {
                timeouts += setback.TookLong ? 1 : 0;
                var attempts =
                    opening.IsSecond ? 3
                    : opening.IsFirst && !setback.IsBusy ? 0
                    : BackOffMilliseconds.Length;
                if (!opening.IsSecond && !opening.IsFirst)
                    context.Knowledge.NoteTurnedAway();
                if (attempt < attempts && timeouts < (opening.IsSecond ? 1 : MaxTimeouts) && !context.Site.HasEnded())
                {
                    await context.DelayAsync(TimeSpan.FromMilliseconds(BackOffMilliseconds[attempt]));
                    continue;
                }

                // Beside other scenarios, the seats may all be taken by those.
                if (opening.IsSecond && context.Quiet is not null)
                    context.Knowledge.NoteTurnedAway();
                context.Knowledge.TakesOneClient |= opening.IsSecond && context.Quiet is null;
                throw opening.IsSecond
                    ? OneClientOnly()
                    : new ServerGoneException(setback.Message, setback.IsDead) { IsPortClosed = setback.IsPortClosed };
            }
        }
    }

    public static SkipException OneClientOnly() =>
        new("needs two sessions at once, and the server takes one client at a time", SkipReason.Unsupported);

    /// <summary>Goes from the login directory to the URL's.</summary>
    public async Task GoHomeAsync(FtpProbe probe)
    {
        var directory = context.Site.Url.Directory;
        probe.Workspace = null;
        foreach (
            var name in directory
                .Split('/', StringSplitOptions.RemoveEmptyEntries)
                .Prepend(directory.StartsWith('/') ? "/" : "")
                .Where(name => name.Length > 0)
        )
        {
            if (await probe.SendAsync($"CWD {name}") is { IsSuccess: false } refusal)
                throw new ViolationException($"cannot enter the URL's directory: {refusal}");
        }
    }

    private async Task<FtpProbe> TryOpenAsync(Opening opening)
    {
        if (opening.IsSecond && context.Knowledge.TakesOneClient)
            throw OneClientOnly();
        var probe = new FtpProbe(context, new ControlConnection(context, await ConnectAsync(opening), opening.Label));
        context.Connections++;
        try
        {
            await GreetAsync(probe, opening);
            context.Knowledge.Greeting ??= context.Conversation.Clean(probe.Greeting!.Lines[0]);
            if (opening.Security == FtpSecurity.Explicit)
            {
                (await probe.SendAsync("AUTH TLS")).RequireSuccess();
                await probe.StartTlsAsync();
            }

            if (opening.LogIn)
                await LogInAsync(probe, opening.IsSecond);
            return probe;
        }
        catch
        {
            probe.Dispose();
            throw;
        }
    }

    private async Task<Connection> ConnectAsync(Opening opening)
    {
        var site = context.Site;
        var port =
            opening.Security == FtpSecurity.Implicit && site.Url.Security != FtpSecurity.Implicit
                ? site.ImplicitTlsPort!.Value
                : site.Url.Port;
        try
        {
            return await context.TimedAsync(cancellation =>
                site.Network.ConnectAsync(new IPEndPoint(context.Knowledge.Address, port), null, cancellation)
            );
        }
        catch (Exception error) when (error is NetworkException or TimeoutException)
        {
            throw new Setback($"cannot connect: {error.Message}")
            {
                IsDead = true,
                TookLong = error is TimeoutException,
                IsPortClosed = error is NetworkException,
            };
        }
    }

    private static async Task GreetAsync(FtpProbe probe, Opening opening)
    {
        if (opening.Security == FtpSecurity.Implicit)
            await probe.StartTlsAsync();
        try
        {
            probe.Greeting = await probe.Control.ReadFinalAsync();
        }
        catch (ViolationException violation)
        {
            throw new Setback(violation.Message) { IsDead = true, TookLong = violation is SilenceException };
        }

        if (!probe.Greeting.IsSuccess)
            throw new Setback($"{probe.Greeting}") { IsBusy = probe.Greeting.Code / 100 == 4 };
    }

    private async Task LogInAsync(FtpProbe probe, bool isSecond)
    {
        FtpReply reply;
        try
        {
            reply = await probe.LogInAsync();
        }
        catch (ViolationException violation)
        {
            if (violation is SilenceException && !isSecond)
                context.Lapses.Add(violation);
            throw new Setback(violation.Message) { IsDead = true, TookLong = violation is SilenceException };
        }

        // Some servers say 530 when one user has too many sessions.
        if (!reply.IsSuccess)
            throw new Setback($"cannot log in as {context.Site.User}: {reply}{Hint(reply)}") { IsBusy = reply.Code / 100 == 4 };
        if (probe.Control.Tls is not null)
            await probe.ProtectDataAsync();
        await GoHomeAsync(probe);
    }

    private string Hint(FtpReply reply) =>
        reply switch
        {
            { Code: 332, Command.Verb: not "ACCT" } => "; give the account with --account, in CONFORM_ACCOUNT or in .netrc",
            { Command.Verb: "ACCT" } => "; check the account, which comes from --account, CONFORM_ACCOUNT or .netrc",
            { Code: 500 or 502, Command.Verb: "USER" } => "; this may not be an FTP server",
            _ when context.Site.Url.Security == FtpSecurity.None
                    && (
                        reply.Code == 534
                        || ((string[])["TLS", "SSL", "encrypt"]).Any(word => reply.Text.Contains(word, StringComparison.OrdinalIgnoreCase))
                    ) => "; if it demands TLS, use ftpes://",
            _ when context.Site.Url.Password is null => "; give the password in the URL, in CONFORM_PASSWORD or in .netrc",
            _ => "",
        };

    private sealed class Setback(string reason) : Exception(reason)
    {
        public bool IsDead { get; init; }

        public bool IsBusy { get; init; }

        public bool TookLong { get; init; }

        public bool IsPortClosed { get; init; }
    }
}
