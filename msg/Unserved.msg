string target
string reason
