namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Separates the connections of a log that names them, or names the threads that use them.</summary>
internal static class ConnectionSorter
{
    // Beyond this many, the oldest is one that the log never answers.
    private const int MostLoginsAtOnce = 64;

    public static List<List<Utterance>> Sort(List<Utterance> said, Guesses guesses)
    {
        if (said.Exists(one => one.Connection is not null))
            return ByConnection(said, guesses);
        // One connection may pass from thread to thread. A thread stands for a connection only if it has a greeting of its own.
        var threads = said.GroupBy(one => one.Thread).Select(thread => thread.ToList()).ToList();
        threads.RemoveAll(thread => !thread.Exists(one => one.IsCommand || one.Code > 0));
        if (threads.Count < 2 || !threads.TrueForAll(thread => thread.Find(one => one.IsCommand || one.Code > 0)!.IsGreeting))
            return [said];
        guesses.Add(threads[1][0].Line, "each thread is taken for a connection of its own");
        return threads;
    }

    private static List<List<Utterance>> ByConnection(List<Utterance> said, Guesses guesses)
    {
        var connections = new List<List<Utterance>>();
        var byName = new Dictionary<string, List<Utterance>>();
        var loggingIn = new LinkedList<List<Utterance>>();
        foreach (var one in said)
        {
            var name = one.Connection ?? "";
            if (!byName.TryGetValue(name, out var connection))
            {
                // vsftpd hands a connection to a new process at the login, and it is that process which answers PASS.
                connection = one.Code == 230 ? loggingIn.First?.Value : null;
                if (connection is not null && loggingIn.Count > 1)
                    guesses.Add(one.Line, "several logins are under way; this reply is taken to answer the oldest");
                if (connection is null)
                    connections.Add(connection = []);
                byName[name] = connection;
            }

            if (connection is [.., { IsCommand: true, Verb: "PASS" }])
                loggingIn.Remove(connection);
            connection.Add(one);
            if (one is { IsCommand: true, Verb: "PASS" })
                loggingIn.AddLast(connection);
            if (loggingIn.Count > MostLoginsAtOnce)
                loggingIn.RemoveFirst();
        }

        return connections;
    }
}
