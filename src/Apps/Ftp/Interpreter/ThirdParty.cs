using Conformance.Apps.Ftp.Client;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The transfers of proxy, which go straight from one server to the other (RFC 959 section 5.2).</summary>
internal static class ThirdParty
{
    private static readonly TimeSpan Objection = TimeSpan.FromSeconds(1),
        Poll = TimeSpan.FromSeconds(1);

    /// <summary>From the primary server to the secondary.</summary>
    public static Task GetAsync(Session ftp, string name, string? newName) =>
        MoveAsync(ftp, Primary(ftp), name, ftp.Server, $"{Uploads.StoreVerb(ftp)} {newName ?? ftp.Names.Apply(name)}");

    /// <summary>From the secondary server to the primary.</summary>
    public static Task PutAsync(Session ftp, string verb, string name, string? newName) =>
        MoveAsync(ftp, ftp.Server, name, Primary(ftp), $"{verb} {newName ?? ftp.Names.Apply(name)}");

    public static async Task<T> OnPrimaryAsync<T>(Session ftp, Func<Task<T>> work)
    {
        ftp.IsProxy = false;
        try
        {
            return await work();
        }
        finally
        {
            ftp.IsProxy = true;
        }
    }

    private static Remote Primary(Session ftp) => ftp.Other ?? throw new CommandException("No primary connection.");

    private static async Task MoveAsync(Session ftp, Remote source, string name, Remote destination, string store)
    {
        var (primary, secondary) = (Primary(ftp), ftp.Server);
        // Neither server would be the TLS client (RFC 4217 section 7).
        if (primary.Client.Protection is not null || secondary.Client.Protection is not null)
            throw new CommandException("A transfer between two servers cannot be protected by TLS.");
        await source.UseAsync(primary.Type);
        await destination.UseAsync(primary.Type);
        // The manual asks only PASV of the secondary server, and a server may refuse its EPSV port to a third host.
        (var triesEpsv, secondary.Client.TriesEpsv) = (secondary.Client.TriesEpsv, false);
        var port = await DataPorts.AskAsync(secondary.Client, ftp.Patience);
        secondary.Client.TriesEpsv = triesEpsv;
        if (await DataPorts.TellAsync(primary.Client, port, ftp.Patience) is { IsSuccess: false } refusal)
            throw new RefusalException("Third-party transfer refused", refusal);

        var busy = new List<Remote>();
        try
        {
            // The source goes first, so that a missing file replaces nothing. A passive server may be silent until the other connects.
            await BeginAsync(source, $"RETR {name}");
            if (source == primary || await source.Client.Control.HasInputAsync(Objection, ftp.Patience))
                await HearAsync(source);
            await BeginAsync(destination, store);
            while (busy.Count > 0)
            {
                // However long it takes, since the control connections are silent while the data moves.
                foreach (var remote in busy.ToList())
                {
                    if (await remote.Client.Control.HasInputAsync(Poll, ftp.Interrupt))
                        await HearAsync(remote);
                }
            }
        }
        finally
        {
            foreach (var remote in busy.Where(remote => !remote.Client.IsBroken))
                await remote.Client.AbortAsync(ftp.Patience);
        }

        async Task BeginAsync(Remote remote, string command)
        {
            await remote.Client.WriteAsync(command, ftp.Patience);
            busy.Add(remote);
        }

        async Task HearAsync(Remote remote)
        {
            if (await remote.Client.ReplyAsync(ftp.Patience) is not { IsPreliminary: false } reply)
                return;
            busy.Remove(remote);
            if (!reply.IsSuccess)
                throw new RefusalException("Transfer failed", reply);
        }
    }
}
