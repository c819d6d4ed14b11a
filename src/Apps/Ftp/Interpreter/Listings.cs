using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>ls and its relatives, and the names that a pattern stands for.</summary>
internal static class Listings
{
    private const int MaxListing = 16 << 20;

    /// <summary>Writes the listings of several names to one place. An empty name is the working directory.</summary>
    public static async Task ListAsync(Session ftp, string verb, IEnumerable<string> names, string? output)
    {
        var local = output is null ? LocalName.Standard : LocalName.Typed(ftp, output);
        // Somebody who means two remote names must not lose the local file that has the second.
        if (
            local.Kind == LocalKind.File
            && !ftp.Settings.IsElks
            && await new Confirmation(ftp).AskAsync("output to local-file:", local.Text) != true
        )
        {
            return;
        }

        await using var target = new LocalTarget(ftp, local, mayRename: false) { IsText = true };
        try
        {
            var listed = 0;
            foreach (var name in names)
                listed += await TryListAsync(ftp, name == "" ? verb : $"{verb} {name}", target, null) ? 1 : 0;
            // Many servers refuse NLST for an empty directory, so only a refused LIST is sure to be a failure.
            ftp.HasFailed |= listed == 0 && verb == "LIST";
            if (listed == 0)
                return;
            await target.CommitAsync();
            if (ftp.Settings.IsElks && local.Kind == LocalKind.File)
                ftp.Say($"Listing saved in {local}");
        }
        catch (BrokenPipeException)
        {
            // The user has left the pager.
        }
        finally
        {
            await target.EndAsync();
        }
    }

    /// <summary>What NLST makes of a pattern, or null if the server refuses it.</summary>
    public static async Task<List<string>?> NamesAsync(Session ftp, string pattern, Shown shown)
    {
        using var listing = new MemoryStream();
        void Limit(int count)
        {
            if (listing.Length + count > MaxListing)
                throw new LimitException($"the list of names is longer than {MaxListing >> 20} MiB");
        }

        return await ftp.Server.ShowingAsync(shown, () => TryListAsync(ftp, pattern == "" ? "NLST" : $"NLST {pattern}", listing, Limit))
            ? [.. WireText.Decode(listing.ToArray()).Split('\n', StringSplitOptions.RemoveEmptyEntries)]
            : null;
    }

    // Many servers answer an empty directory with 450 or 550, so that does not fail a script.
    private static async Task<bool> TryListAsync(Session ftp, string command, Stream target, Action<int>? moved)
    {
        DataTransfer transfer;
        try
        {
            transfer = await ftp.Server.StartAsync(command, TransferType.Ascii);
        }
        catch (RefusalException refusal) when (refusal.Reply.Code is 450 or 550)
        {
            return false;
        }
        using (transfer)
        {
            await Transfers.CompleteAsync(ftp, transfer, null, () =>
                transfer.ReceiveAsync(target, new AsciiDecoder(), moved, ftp.Interrupt)
            );
        }

        return true;
    }
}
